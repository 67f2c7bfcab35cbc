package dev.reprise.solve.linear;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Decisions;
import dev.reprise.solve.Route;
import java.util.Arrays;
import java.util.Random;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Two sets of indicators, which are always dependent, on each route. */
class FixedEffectsTest {
    /** Workers move only among the firms of their own region, so each region has a null direction. */
    static Sample panel(int regions) {
        Random random = new Random(regions);
        int workers = 120;
        int firms = 24;
        double[][] rows = new double[6 * workers][workers + firms + 2];
        for (int i = 0; i < rows.length; i++) {
            rows[i][i % workers] = 1;
            rows[i][workers + i % regions + regions * random.nextInt(firms / regions)] = 1;
            rows[i][workers + firms] = 30 * random.nextGaussian();
            rows[i][workers + firms + 1] = 5 + random.nextGaussian();
        }
        return new Sample(
                rows,
                Vectors.of(
                        rows.length,
                        i -> Math.sin(i % workers) + rows[i][workers + firms + 1] + random.nextGaussian()));
    }

    /** By the singular values of the weighted and centred rows, above those of the ridge. */
    private static double[] leastNorm(Sample sample, double[] weights, boolean intercept, double ridge) {
        int height = weights.length;
        int width = sample.rows()[0].length;
        double total = Arrays.stream(weights).sum();
        DMatrixRMaj a = new DMatrixRMaj(height + width, width + 1);
        for (int j = 0; j <= width; j++) {
            double[] column = j < width ? sample.column(j) : sample.y();
            double mean = intercept ? Sample.dot(column, weights) / total : 0;
            for (int i = 0; i < height; i++) {
                a.set(i, j, Math.sqrt(weights[i] * height / total) * (column[i] - mean));
            }
            a.set(height + j % width, j, j < width ? Math.sqrt(ridge) : 0);
        }
        DMatrixRMaj inverse = new DMatrixRMaj(width, height + width);
        CommonOps_DDRM.pinv(CommonOps_DDRM.extract(a, 0, height + width, 0, width), inverse);
        return CommonOps_DDRM.mult(inverse, CommonOps_DDRM.extractColumn(a, width, null), null).data;
    }

    static void agrees(Solver solver, int regions, boolean intercept, double ridge, Route... routes) {
        Sample sample = panel(regions);
        double[] weights = Vectors.of(sample.y().length, i -> intercept ? 1 + i % 7 : 1);
        Decisions decisions = new Decisions();
        Result result = LeastSquares.defaults()
                .intercept(intercept)
                .ridge(ridge)
                .solver(solver.force(routes).onRoute(decisions))
                .fit(sample.sparse().weights(weights));
        assertThat(decisions.taken()).contains(routes[routes.length - 1]);
        assertThat(result.converged()).isTrue();
        assertThat(result.notes()).noneMatch(note -> note.contains("may not"));
        assertThat(result.best().coefficients())
                .containsExactly(leastNorm(sample, weights, intercept, ridge), within(1e-8));
    }

    @ParameterizedTest
    @CsvSource({"1,false,0", "1,true,0", "3,true,0", "12,false,0", "12,true,1e-3"})
    void everyRouteGivesTheLeastNorm(int regions, boolean intercept, double ridge) {
        agrees(Solver.defaults(), regions, intercept, ridge, Route.FACTOR);
        agrees(Solver.defaults(), regions, intercept, ridge, Route.PROBE, Route.ABSORBED);
        if (ridge == 0) {
            agrees(Solver.defaults(), regions, intercept, ridge, Route.PROBE, Route.KRYLOV);
        }
    }

    @Test
    void theProbesShareTheSolvesRounds() {
        // The differences along a chain, of unknowns in very different units: it takes a round for each.
        int size = 600;
        double[] units = Vectors.of(size, j -> 1 + 50 * (j % 3));
        double[][] rows = new double[2 * size][size];
        for (int i = 0; i < rows.length; i++) {
            int j = i % (size - 1);
            rows[i][j] = -units[j];
            rows[i][j + 1] = units[j + 1];
        }
        Result result = LeastSquares.defaults()
                .solver(Solver.defaults().force(Route.PROBE, Route.KRYLOV))
                .fit(new Sample(rows, Vectors.of(rows.length, Math::sqrt)).sparse());
        assertThat(result.converged()).isTrue();
        assertThat(Arrays.stream(Vectors.over(result.best().coefficients(), units))
                        .sum())
                .isCloseTo(0, within(1e-8 * Sample.norm(result.best().value())));
        assertThat(result.rounds()).isLessThan(size * 3 / 2);
    }
}
