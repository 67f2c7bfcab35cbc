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
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Measures given points from scratch, many in one pass over the matrix. */
public final class Certifier implements AutoCloseable {
    /** A point's objective and certificate, and its image if that was asked for: for a quadratic, the gradient. */
    public record Verdict(double objective, double certificate, double[] image) {}

    private final Oracle oracle;
    private final Block x;
    private final Block image;
    private final Field objective;
    private final Field certificate;
    private final Batch batch;
    private final int lanes;

    public Certifier(Device device, Problems problems, int wantedLanes) {
        Steps steps = new Steps();
        oracle = problems.bind(steps);
        x = steps.state(problems.dimension());
        Evaluation evaluation = oracle.evaluate(x);
        image = steps.hold(evaluation.point().image());
        objective = steps.report(evaluation.objective());
        certificate = steps.report(evaluation.certificate());
        lanes = steps.lanesThatFit(device, wantedLanes, 0);
        batch = steps.open(device, lanes);
    }

    /** Judges point k as an answer to problem k. */
    public static List<Verdict> judge(Device device, Problems problems, double[][] points, boolean images) {
        try (Certifier certifier = new Certifier(device, problems, points.length)) {
            return certifier.judge(IntStream.range(0, points.length).toArray(), points, images);
        }
    }

    public List<Verdict> judge(int[] problems, double[][] points, boolean images) {
        List<Verdict> verdicts = new ArrayList<>();
        for (int first = 0; first < points.length; first += lanes) {
            int count = Math.min(lanes, points.length - first);
            for (int lane = 0; lane < count; lane++) {
                oracle.assign(lane, problems[first + lane]);
            }
            batch.write(x, 0, Arrays.copyOfRange(points, first, first + count));
            batch.run(count);
            double[][] fetched = images ? batch.read(image, 0, count) : new double[count][0];
            for (int lane = 0; lane < count; lane++) {
                verdicts.add(new Verdict(objective.get(lane), certificate.get(lane), fetched[lane]));
            }
        }
        return verdicts;
    }

    @Override
    public void close() {
        batch.close();
    }
}
