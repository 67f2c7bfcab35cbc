package dev.reprise.solve.composite;

import dev.reprise.matrix.Vectors;
import dev.reprise.problem.HostProblem;
import dev.reprise.problem.Region;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Request;
import dev.reprise.solve.Routes;
import dev.reprise.solve.Runs;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An objective in Java, from constants that are guessed at its first point unless it knows its own. */
public record ObjectiveSolver(
        int dimension, HostProblem.Loss loss, HostProblem.@Nullable Penalty penalty, Region region) {
    public static final Labels LABELS = new Labels(List.of(), List.of("x"));

    public Request request() {
        return new Request(
                loss.smoothingGap() > 0 ? ProblemKind.EIGENVALUE : ProblemKind.OBJECTIVE,
                LABELS,
                dimension,
                1,
                Routes.Load.NONE,
                this::solve);
    }

    private Answer solve(Context context) {
        Iterate iterate = new Iterate(0, context.start(dimension, false), Evidence.NONE);
        double[] gradient = new double[dimension];
        double value = loss.at(iterate.point().clone(), 0, gradient);
        double slope = Math.sqrt(Vectors.squaredNorm(gradient));
        double distance = Math.max(
                Math.sqrt(Vectors.squaredNorm(iterate.point())), slope > 0 && value != 0 ? Math.abs(value) / slope : 1);
        double known = loss.squaredNorm();
        // The methods raise a constant that proves too low.
        double lipschitz = known > 0 ? known : slope > 0 ? 1e-3 * slope / distance : 1;
        HostProblem problem = new HostProblem(dimension, loss, penalty, region, loss.smoothingGap());
        List<Iterate> found = Runs.bounded(
                context,
                new ProblemSet(
                        problem,
                        lipschitz,
                        known > 0 ? Math.sqrt(known) : slope > 0 ? slope : 1,
                        k -> distance,
                        Long.MAX_VALUE),
                List.of(iterate),
                context.tolerance());
        return new Answer(List.of(context.finish("x", 0, 0, found.get(0).point(), false, found.get(0))));
    }
}
