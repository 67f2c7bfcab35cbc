package dev.reprise.engine;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Problems;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Measures given points from scratch, many in one pass over the matrix. */
public final class Certifier implements AutoCloseable {
    /** What an {@link Evaluation} holds, for one point. The gradient is empty unless it was asked for. */
    public record Verdict(double objective, double certificate, double violation, double heldOut, double[] gradient) {}

    private final Device device;
    private final List<Pass> passes;

    public Certifier(Device device, Problems problems, int wantedLanes, boolean gradients) {
        this.device = device;
        int shares = Math.min(device.members(), wantedLanes);
        passes = Shares.onEach(
                device, shares, (k, own) -> new Pass(own, problems, (wantedLanes + shares - 1) / shares, gradients));
    }
    /** Judges point k as an answer to problem k. */
    public static List<Verdict> judge(Device device, Problems problems, double[][] points, boolean gradients) {
        try (Certifier certifier = new Certifier(device, problems, points.length, gradients)) {
            return certifier.judge(IntStream.range(0, points.length).toArray(), points);
        }
    }

    public List<Verdict> judge(int[] problems, double[][] points) {
        return Shares.merge(
                Shares.onEach(
                        device,
                        passes.size(),
                        (k, own) -> passes.get(k)
                                .judge(
                                        Shares.places(points.length, passes.size(), k)
                                                .toArray(),
                                        problems,
                                        points)),
                points.length);
    }

    @Override
    public void close() {
        Shares.onEach(device, passes.size(), (k, own) -> {
            passes.get(k).batch.close();
            return k;
        });
    }

    private static final class Pass {
        private final Oracle oracle;
        private final Block x;
        private final @Nullable Block gradient;
        private final List<Field> reports;
        private final Batch batch;
        private final int lanes;

        Pass(Device device, Problems problems, int wantedLanes, boolean gradients) {
            Steps steps = new Steps();
            oracle = problems.bind(steps);
            x = steps.state(problems.dimension());
            Evaluation at = oracle.evaluate(x);
            gradient = gradients ? steps.hold(oracle.gradient(at.point())) : null;
            reports = Stream.of(at.objective(), at.certificate(), at.violation(), at.heldOut())
                    .map(steps::report)
                    .toList();
            lanes = steps.lanesThatFit(device, wantedLanes, 0);
            batch = steps.open(device, lanes);
        }

        List<Verdict> judge(int[] places, int[] problems, double[][] points) {
            List<Verdict> verdicts = new ArrayList<>();
            for (int first = 0; first < places.length; first += lanes) {
                double[][] wave = new double[Math.min(lanes, places.length - first)][];
                for (int lane = 0; lane < wave.length; lane++) {
                    oracle.assign(lane, problems[places[first + lane]]);
                    wave[lane] = points[places[first + lane]];
                }
                batch.write(x, 0, wave);
                batch.run(wave.length);
                double[][] fetched =
                        gradient != null ? batch.read(gradient, 0, wave.length) : new double[wave.length][0];
                for (int lane = 0; lane < wave.length; lane++) {
                    verdicts.add(new Verdict(
                            reports.get(0).get(lane),
                            reports.get(1).get(lane),
                            reports.get(2).get(lane),
                            reports.get(3).get(lane),
                            fetched[lane]));
                }
            }
            return verdicts;
        }
    }
}
