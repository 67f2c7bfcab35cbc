package dev.reprise.solve.path;

import dev.reprise.device.CentredMatrix;
import dev.reprise.engine.Certifier;
import dev.reprise.glm.DeviceRows;
import dev.reprise.glm.Response;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Factoring;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.Settings;
import dev.reprise.solve.driver.PathFit;
import dev.reprise.solve.linear.RidgeSpectrum;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A squared loss with a ridge and no bounds: one eigendecomposition of each fold gives all its penalties and targets. */
final class RidgePaths {
    private final PathProblem path;
    private final DeviceRows rows;
    private final boolean intercept;

    private RidgePaths(PathProblem path, boolean intercept) {
        this.path = path;
        this.intercept = intercept;
        rows = path.loss.rows().resident();
    }

    /** Null unless the problems are of that kind, and this route costs the least. */
    static @Nullable RidgePaths of(PathProblem path, RegressionModel model, int fitsPerFold) {

        boolean ridge = !path.loss.curvatureVaries()
                && model.isRidge()
                && !model.bounds().any()
                && Arrays.stream(model.factors()).allMatch(factor -> factor > 0)
                && Arrays.stream(path.problems.coordinates().units()).allMatch(units -> Vectors.squaredNorm(units) > 0);
        Settings settings = path.context.settings();
        if (!ridge
                || !path.loss.rows().isResident()
                || settings.namesMethod()
                || path.context.trace() != null
                || path.context.tolerance() == 0
                || path.context.maxRounds() == 0) {
            return null;
        }

        double side = Math.min(path.columns, path.data.rows());
        Factoring cost = Factoring.of(
                path.device,
                (long) path.data.entries() * path.loss.rows().bytesPerEntry(),
                path.data.gram(side, Math.max(path.columns, path.data.rows())),
                side);
        return path.context.routes().ridgeSpectrum(cost, path.data, side, fitsPerFold)
                ? new RidgePaths(path, model.intercept())
                : null;
    }

    /** What turns an unknown of the eigendecomposition, whose ridge is λ itself, into one of the problems. */
    private double[] scales(int fold) {
        return Vectors.of(
                path.problems.dimension(), j -> path.units(fold)[j] == 0 ? 0 : 1 / Math.sqrt(path.penalty.l2(fold, j)));
    }

    private CentredMatrix matrix(Response response) {
        int fold = response.fold();
        double[] weights = rows.weightsOf(new Rows.GramRequest(new int[0], new double[0], 0, fold, false));
        return new CentredMatrix(
                rows.matrix(),
                intercept ? path.centres(fold) : null,
                Vectors.times(path.units(fold), scales(fold)),
                Vectors.of(
                        rows.matrix().rows(), i -> Math.sqrt((weights == null ? 1 : weights[i]) / response.weight())));
    }

    private double[] target(CentredMatrix matrix, Response response) {
        return Vectors.of(
                matrix.rows(), i -> matrix.root(i) * (rows.targets()[response.target()][i] - response.intercepts()[0]));
    }

    /** The fits that meet the tolerance, a fold at a time. Each response has {@code count} of them. */
    Stream<PathFit> solve(int count, int targets) {
        Certifier certifier = new Certifier(
                path.device,
                path.problems,
                Math.min(count, 3 * path.device.speeds().usefulLanes()),
                false);
        return IntStream.iterate(
                        0,
                        first -> first < path.problems.count()
                                && path.context.watch().stop() == null,
                        first -> first + count * targets)
                .boxed()
                .flatMap(first ->
                        path
                                .context
                                .attempt(() -> solveFold(certifier, first, count, targets))
                                .orElse(List.of())
                                .stream())
                .filter(iterate -> iterate.certificate() <= path.context.tolerance())
                .map(PathFit::new)
                .onClose(certifier::close);
    }

    private List<Iterate> solveFold(Certifier certifier, int first, int count, int targets) {
        CentredMatrix matrix = matrix(path.response(first));
        List<Iterate> found = new ArrayList<>();
        try (RidgeSpectrum spectrum = new RidgeSpectrum(path.device, matrix)) {
            for (int start = first; start < first + count * targets; start += count) {
                Response response = path.response(start);
                int[] served = IntStream.range(start, start + count)
                        .filter(k -> path.lambda(k) > 0 && spectrum.serves(path.lambda(k)))
                        .toArray();
                double[][] points = served.length == 0
                        ? new double[0][]
                        : spectrum.solve(
                                target(matrix, response),
                                Vectors.pick(path.problems.lambdas(), served),
                                scales(response.fold()));
                List<Certifier.Verdict> verdicts = certifier.judge(served, points);
                path.context.watch().countRound();
                IntStream.range(0, served.length)
                        .forEach(k -> found.add(
                                new Iterate(served[k], points[k], Evidence.DUALITY_GAP).measured(verdicts.get(k))));
            }
        }
        return found;
    }

    /**
     * For each target, row and penalty, the squared error with that row left out; null if some cannot be had so. The rows'
     * weights must be equal, and the penalty must not depend on the rows.
     */
    double @Nullable [][][] leaveOneOut(int count, int targets) {
        CentredMatrix matrix = matrix(path.response(0));
        int length = matrix.rows();
        double[][][] losses = new double[targets][][];
        try (RidgeSpectrum spectrum = new RidgeSpectrum(path.device, matrix)) {
            for (int t = 0; t < targets; t++) {
                int first = t * count;
                // The mean loss of the other rows is this matrix's without that row, times length/(length − 1).
                double[] ridges = Vectors.of(count, k -> path.lambda(first + k) * (length - 1) / length);
                if (!Arrays.stream(ridges).allMatch(spectrum::serves)) {
                    return null;
                }
                double[][] byRidge = spectrum.leaveOneOut(target(matrix, path.response(first)), ridges);
                if (Arrays.stream(byRidge).flatMapToDouble(Arrays::stream).anyMatch(Double::isNaN)) {
                    return null;
                }
                losses[t] = IntStream.range(0, length)
                        .mapToObj(i -> Vectors.of(count, k -> byRidge[k][i] * length))
                        .toArray(double[][]::new);
            }
        }
        return losses;
    }
}
