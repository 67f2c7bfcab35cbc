package dev.reprise.solve.composite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.reprise.Sample;
import dev.reprise.Shared;
import dev.reprise.fit.BasisPursuit;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Datasets;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.Restart;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.SqrtLasso;
import dev.reprise.fit.Status;
import dev.reprise.io.DataReader;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SparseRecoveryTest {
    private static final Dataset TWO_ROWS = Dataset.of(new double[][] {{1, 0, 1}, {0, 1, 1}}, new double[] {1, 1});
    private static final double[][] GAUSSIAN =
            Sample.correlated(1, 60, 128, 0).map((j, v) -> v / Math.sqrt(60)).rows();
    private static final double[] TRUTH =
            Vectors.of(128, j -> j % 13 == 0 ? Math.cos(j) + Math.signum(Math.cos(j)) / 2 : 0);

    @ParameterizedTest
    @CsvSource({"0,1", "0.1,0.9292893"})
    void basisPursuitTakesTheSharedColumn(double sigma, double value) {
        Fit fit = BasisPursuit.defaults().sigma(sigma).fit(TWO_ROWS).best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(fit.coefficients()).containsExactly(new double[] {0, 0, value}, within(1e-7));
    }

    @Test
    void aLargeSigmaGivesExactlyZero() {
        Fit fit = BasisPursuit.defaults().sigma(2).fit(TWO_ROWS).best();
        assertThat(fit.index()).isEmpty();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
    }

    @Test
    void aSigmaThatCannotBeMetIsReportedWithTheLeastThatCan() {
        Result result = BasisPursuit.defaults()
                .fit(Dataset.of(new double[][] {{1, 1}, {1, 1}}, new double[] {0, 2}, new double[] {2, 2}));
        assertThat(result.fits()).extracting(Fit::status).containsExactly(Status.INFEASIBLE, Status.CONVERGED);
        assertThat(result.fits().get(0).residual()).isCloseTo(Math.sqrt(2), within(1e-12));
    }

    @Test
    void nearlyDependentRowsAreSolvedWithAndWithoutSlack() {
        assertThat(BasisPursuit.defaults()
                        .sigma(0.5)
                        .fit(Dataset.of(new double[][] {{1, 1}, {1, 1.05}}, new double[] {0, 1}))
                        .converged())
                .isTrue();
        Sample square = Sample.correlated(1, 24, 25, 0.99);
        Fit hard = BasisPursuit.defaults()
                .solver(Solver.defaults().maxRounds(20_000))
                .fit(square.dense())
                .best();
        assertThat(hard.status()).isEqualTo(Status.CONVERGED);
        assertThat(Sample.norm(square.residual(hard))).isLessThan(1e-6 * Sample.norm(square.y()));
        Fit fit = BasisPursuit.defaults()
                .fit(Dataset.of(new double[][] {{1, 1}, {1, 1.05}}, new double[] {0, 1}))
                .best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(fit.coefficients()).containsExactly(new double[] {-20, 20}, within(1e-4));
    }

    private static double recoveryError(double noise, Solver solver) {
        double[] error = Sample.correlated(2, 1, 60, 0).rows()[0];
        Dataset data = Dataset.of(
                GAUSSIAN, Vectors.of(60, i -> Sample.dot(GAUSSIAN[i], TRUTH) + noise * error[i] / Sample.norm(error)));
        double[] found = BasisPursuit.defaults()
                .sigma(noise)
                .solver(solver.maxRounds(5000))
                .fit(data)
                .best()
                .coefficients();
        return Sample.norm(Vectors.of(128, j -> found[j] - TRUTH[j]));
    }

    @Test
    void gaussianRecoveryReachesTheNoiseWithTheConstantsKnownOrNot() {
        Solver plain = Solver.defaults().plain(true);
        for (Solver solver : List.of(
                plain.alpha(Math.sqrt(60)).beta(1),
                plain.beta(1),
                plain.alpha(Math.sqrt(60)),
                plain,
                Solver.defaults().alpha(Math.sqrt(60)).beta(1),
                Solver.defaults())) {
            assertThat(recoveryError(1e-6, solver)).isLessThan(1e-5);
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {1e-2, 1e-4, 1e-8, 1e-10})
    void theErrorFollowsTheNoise(double noise) {
        assertThat(recoveryError(noise, Solver.defaults())).isLessThan(10 * noise);
        assertThat(recoveryError(
                        noise,
                        Solver.defaults().plain(true).alpha(Math.sqrt(60)).beta(1)))
                .isLessThan(10 * noise);
    }

    @Test
    void aComplexVectorIsRecovered() {
        double[][] other = Sample.correlated(7, 60, 128, 0)
                .map((j, v) -> v / Math.sqrt(60))
                .rows();
        double[] imaginary = Vectors.of(128, j -> j % 26 == 0 ? 1 : 0);
        Dataset data = Dataset.complex(
                Dataset.of(
                        GAUSSIAN,
                        Vectors.of(60, i -> Sample.dot(GAUSSIAN[i], TRUTH) - Sample.dot(other[i], imaginary))),
                Dataset.of(
                        other, Vectors.of(60, i -> Sample.dot(GAUSSIAN[i], imaginary) + Sample.dot(other[i], TRUTH))));
        for (Fit fit : List.of(
                BasisPursuit.defaults().fit(data).best(),
                SqrtLasso.defaults().lambdas(0.05).fit(data).best())) {
            assertThat(fit.status()).isEqualTo(Status.CONVERGED);
            assertThat(fit.coefficients()).containsExactly(TRUTH, within(1e-4));
            assertThat(fit.imaginaryParts()).containsExactly(imaginary, within(1e-4));
        }
        assertThatThrownBy(() -> Lasso.defaults().fit(data)).hasMessageContaining("needs real data");
    }

    /** The square-root LASSO at λ is the LASSO at λ‖r‖/n. */
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theSquareRootLassoAgreesWithTheLassoWhateverTheColumnsSizes(boolean dense) {
        Sample sample = Sample.correlated(4, 50, 20, 0.5).map((j, v) -> v < 0 ? 0 : v * Math.pow(10, j % 4 - 1));
        Result result = SqrtLasso.defaults()
                .lambdaCount(4)
                .lambdaMinRatio(0.001)
                .solver(Solver.defaults().tolerance(1e-10))
                .fit(dense ? sample.dense() : sample.sparse());
        assertThat(result.converged()).isTrue();
        assertThat(result.fits().get(0).index()).isEmpty();
        for (Fit fit : result.fits()) {
            assertThat(fit.coefficients())
                    .containsExactly(
                            Lasso.defaults()
                                    .intercept(false)
                                    .standardize(false)
                                    .lambdas(fit.lambda() * Sample.norm(sample.residual(fit)) / 50)
                                    .fit(sample.dense())
                                    .best()
                                    .coefficients(),
                            within(1e-4));
        }
    }

    private static Dataset prepared(String... files) {
        List<Dataset> parts = Arrays.stream(files)
                .map(file -> DataReader.defaults().read(Shared.data(file)))
                .toList();
        double[][] rows = parts.stream()
                .flatMap(part -> Arrays.stream(Datasets.arrays(part).rows()))
                .toArray(double[][]::new);
        Sample raw = new Sample(
                rows,
                parts.stream()
                        .flatMapToDouble(
                                part -> Arrays.stream(Datasets.arrays(part).y()))
                        .toArray());
        int columns = parts.get(0).columns();
        double[][] centred = IntStream.range(0, columns)
                .mapToObj(j -> Sample.centred(raw.column(j)))
                .toArray(double[][]::new);
        double[] scales = Vectors.of(columns, j -> Math.sqrt(rows.length - 1.0) / Sample.norm(centred[j]));
        return Dataset.of(
                IntStream.range(0, rows.length)
                        .mapToObj(i -> Vectors.of(columns + 1, j -> j == columns ? 1 : centred[j][i] * scales[j]))
                        .toArray(double[][]::new),
                raw.y());
    }

    @ParameterizedTest
    @CsvSource({
        "tables/winequality-red.csv tables/winequality-white.csv,3,15.8489319,3,10000,79.4492607074",
        "libsvm/colon-cancer,2,1,5,50000,6.17553769644787",
        "libsvm/leu,4,1,5,50000,6.07473960742578"
    })
    void thePublishedOptimaAreMetAndTheSearchBeatsThePapersOrderAndNoRestarts(
            String files, double lambda, double alpha0, double beta0, long steps, double optimum) {
        Dataset data = prepared(files.split(" "));
        Function<Solver, Fit> solve = solver ->
                SqrtLasso.defaults().lambdas(lambda).solver(solver).fit(data).best();
        Fit batched = solve.apply(Solver.defaults().tolerance(1e-10));
        assertThat(batched.status()).isEqualTo(Status.CONVERGED);
        assertThat(batched.objective()).isCloseTo(optimum, withinPercentage(1e-7));
        Solver plain = Solver.defaults().plain(true).tolerance(1e-10).maxRounds(steps);
        Fit published = solve.apply(plain.alpha0(alpha0).beta0(beta0));
        assertThat(2 * batched.rounds()).isLessThanOrEqualTo(published.rounds());
        assertThat(1000 * (published.objective() - optimum))
                .isLessThan(solve.apply(plain.restart(Restart.NONE)).objective() - optimum);
    }
}
