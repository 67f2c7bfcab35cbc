package dev.reprise.solve.composite;

import dev.reprise.engine.Ending;
import dev.reprise.engine.Spectrum;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.MaxAffineProblems;
import dev.reprise.problem.Region;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.MethodName;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Request;
import dev.reprise.solve.Runs;
import dev.reprise.solve.linear.DesignMatrix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The largest of some affine functions, minimised over a region for every target. */
public record MaxAffineSolver(Data data, Region region) {
    public Request request() {
        return Request.on(data, ProblemKind.MAX_AFFINE, data.targets().length, this::solve);
    }

    private Answer solve(Context context) {
        DesignMatrix design = new DesignMatrix(context, data, false);
        double longest = longestRow(design.host);
        double[] start = context.start(data.columns(), false);
        List<Iterate> iterates = new ArrayList<>();
        for (double[] b : design.targets) {
            double largest = Arrays.stream(b).map(Math::abs).max().orElse(0);
            iterates.add(new Iterate(iterates.size(), start, region.bounded() ? Evidence.DUALITY_GAP : Evidence.NONE)
                    .withScale(largest > 0 ? largest : longest));
        }
        MaxAffineDual dual = context.tuning().optimum() == null ? MaxAffineDual.of(context, design, region) : null;
        List<Iterate> found = Iterate.update(
                dual == null ? iterates : Iterate.each(iterates, dual::solve),
                iterate -> iterate.ending() != Ending.UNBOUNDED && iterate.certificate() > context.tolerance(),
                open -> {
                    double squaredNorm = context.pairing().method() == MethodName.PDHG
                            ? Spectrum.squaredNorm(context.device(), design.matrix, Runs.PUBLISHED_STEP)
                            : longest * longest / iterates.get(0).scale();
                    ProblemSet problemSet = new ProblemSet(
                            new MaxAffineProblems(design.matrix, design.targets, region, longest),
                            squaredNorm,
                            longest,
                            k -> Math.sqrt(Vectors.squaredNorm(start))
                                    + iterates.get(k).scale() / longest,
                            2 * design.host.entries());
                    return Iterate.each(
                            Runs.bounded(context, problemSet, open, context.tolerance()), open, Iterate::orEarlier);
                });
        if (found.stream().anyMatch(iterate -> iterate.ending() == Ending.UNBOUNDED)) {
            context.remarks()
                    .warn(
                            "the problem is unbounded: every piece falls along the returned point; add bounds, or more pieces");
        }
        return new Answer(found.stream()
                .map(iterate -> context.finish(
                        data.labels().targets().get(iterate.problem()), 0, 0, iterate.point(), false, iterate))
                .toList());
    }

    private static double longestRow(Matrix matrix) {
        double[] squares = new double[matrix.rows()];
        for (int i = 0; i < squares.length; i++) {
            int row = i;
            matrix.forEachInRow(row, (column, value) -> squares[row] += value * value);
        }
        double largest = Arrays.stream(squares).max().orElse(0);
        return largest > 0 ? Math.sqrt(largest) : 1;
    }
}
