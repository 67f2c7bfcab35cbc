package dev.reprise.solve.linear;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.fit.Dataset;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.judge.Judge;
import dev.reprise.judge.Scenario;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Vectors;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Thousands of right-hand sides on one factor. */
class ManyTargetsTest {
    static double[][] peaks(double deviation) {
        return IntStream.range(0, 60)
                .mapToObj(i -> Vectors.of(12, j -> Math.exp(-Math.pow((i - 2.5 - 5 * j) / deviation, 2) / 2)))
                .toArray(double[][]::new);
    }

    /** Every third is an exact fit, and the first is zero. */
    static double[][] spectra(double[][] peaks, int count) {
        Random random = new Random(count);
        return IntStream.range(0, count)
                .mapToObj(t -> {
                    double[] clean = new DenseMatrix(peaks, 12)
                            .times(Vectors.of(12, j -> t == 0 ? 0 : Math.max(0, random.nextGaussian())));
                    return Vectors.of(60, i -> clean[i] + (t % 3 == 0 ? 0 : 0.05 * random.nextGaussian()));
                })
                .toArray(double[][]::new);
    }

    static void satisfiesTheJudge(
            Solver solver, double deviation, double lower, double upper, double ridge, boolean intercept, int count) {
        double[][] peaks = peaks(deviation);
        double[][] spectra = spectra(peaks, count);
        Result all = LeastSquares.defaults()
                .lower(lower)
                .upper(upper)
                .ridge(ridge)
                .intercept(intercept)
                .solver(solver)
                .fit(Dataset.of(peaks, spectra));
        assertThat(all.converged()).isTrue();
        for (int t = 0; t < count; t += 1 + t / 8) {
            Scenario scenario = new Scenario(Scenario.Command.LSTSQ, peaks, spectra[t]);
            scenario.lower = Scenario.filled(12, lower);
            scenario.upper = Scenario.filled(12, upper);
            scenario.lambdas[0] = ridge;
            scenario.intercept = intercept;
            Result one = new Result(
                    "lstsq",
                    "cpu",
                    List.of(),
                    Encoding.NONE,
                    all.tolerance(),
                    0,
                    0,
                    List.of(all.fits().get(t)),
                    List.of(),
                    List.of(),
                    List.of());
            assertThat(new Judge(scenario, one).findings()).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "4,-Infinity,Infinity,0,false",
        "4,0,Infinity,0,false",
        "9,0,Infinity,0,true",
        "25,0,Infinity,0,false",
        "6,-0.1,0.7,0,true",
        "6,0.2,0.3,0.01,false"
    })
    void eachIsSolved(double deviation, double lower, double upper, double ridge, boolean intercept) {
        satisfiesTheJudge(Solver.defaults(), deviation, lower, upper, ridge, intercept, 1500);
    }

    @ParameterizedTest
    @ValueSource(doubles = {Double.NEGATIVE_INFINITY, 0})
    void theRoundsGoByTheWavesAndNotByTheTargets(double lower) {
        double[][] peaks = peaks(5);
        Result result = LeastSquares.defaults().lower(lower).fit(Dataset.of(peaks, spectra(peaks, 20_000)));
        assertThat(result.converged()).isTrue();
        assertThat(result.rounds()).isLessThan(120);
    }
}
