package dev.reprise.fit;

import dev.reprise.engine.Ending;
import dev.reprise.engine.Spectrum;
import dev.reprise.matrix.Matrix;
import dev.reprise.problem.MaxAffineProblems;
import dev.reprise.problem.Region;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Minimises maxᵢ (aᵢ·x − bᵢ). Only a bounded set gives a duality gap; otherwise the run ends at its limit or at
 * {@link Solver#optimum}. Immutable; each setter returns a changed copy.
 */
public final class MaxAffine extends Options {
    private Constraint constraint = Constraint.none();
    private Solver solver = Solver.defaults();

    private MaxAffine() {}

    public static MaxAffine defaults() {
        return new MaxAffine();
    }

    public MaxAffine within(Constraint value) {
        return changed(this, copy -> copy.constraint = value);
    }

    public MaxAffine solver(Solver value) {
        return changed(this, copy -> copy.solver = value);
    }

    /**
     * Solves for every target b.
     *
     * @throws BadInputException if the data or the options cannot be used
     */
    public Result fit(Dataset data) {
        Session session = new Session(
                Family.MAX_AFFINE, solver, Session.GAP_TOLERANCE, data.targets().size());
        Region region = constraint.region(data.columns(), data.labels());
        return session.run(data, () -> {
            Design design = new Design(session, data, false);
            double longest = longestRow(design.host);
            double[] start = session.start(data.columns(), false);
            List<Attempt> attempts = new ArrayList<>();
            for (double[] b : design.targets) {
                Attempt attempt = new Attempt(
                        attempts.size(),
                        start,
                        region.bounded() ? Certificate.Kind.DUALITY_GAP : Certificate.Kind.NONE);
                double largest = Arrays.stream(b).map(Math::abs).max().orElse(0);
                attempt.scale = largest > 0 ? largest : longest;
                attempts.add(attempt);
            }
            double[] distances = attempts.stream()
                    .mapToDouble(attempt -> Math.sqrt(Vectors.squaredNorm(start)) + attempt.scale / longest)
                    .toArray();
            double squaredNorm = session.pairing.method() == Algorithm.PDHG
                    ? Spectrum.squaredNorm(session.device(), design.matrix, Runs.PUBLISHED_STEP)
                    : longest * longest / attempts.get(0).scale;
            Runs.bounded(
                    session,
                    new Subject(
                            new MaxAffineProblems(design.matrix, design.targets, region, longest),
                            squaredNorm,
                            longest,
                            k -> distances[k],
                            2 * design.host.entries()),
                    attempts,
                    session.tolerance);
            if (attempts.stream().anyMatch(attempt -> attempt.ending == Ending.UNBOUNDED)) {
                session.warnings.add(
                        "the problem is unbounded: every piece falls along the returned point; add bounds, or more pieces");
            }
            return attempts.stream()
                    .map(attempt ->
                            session.finish(data.targets().get(attempt.problem), 0, 0, attempt.point, false, attempt))
                    .toList();
        });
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
