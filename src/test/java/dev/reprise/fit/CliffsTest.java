package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.reprise.Sample;
import dev.reprise.matrix.Vectors;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Shapes on which a solver can crawl. The work is bounded by how often the solve asks whether to stop: at each round, task and pivot. */
class CliffsTest {
    private final SplittableRandom random = new SplittableRandom(3);

    private static Result bounded(long questions, Regression<?> problem, Dataset data) {
        AtomicLong asked = new AtomicLong();
        Result result = problem.solver(
                        Solver.defaults().device("cpu").cancelWhen(() -> asked.incrementAndGet() > questions))
                .fit(data);

        assertThat(result.converged()).isTrue();
        return result;
    }

    private double student(int freedom) {
        return random.nextGaussian()
                / Math.sqrt(Vectors.squaredNorm(Vectors.of(freedom, k -> random.nextGaussian())) / freedom);
    }

    /** Each class's score follows a few columns. */
    private Dataset classes(int rows, int columns, int count) {
        double[][] x = Sample.correlated(4, rows, columns, 0).rows();
        double[][] effects = IntStream.range(0, count)
                .mapToObj(k -> Vectors.of(columns, j -> j < 20 && random.nextInt(3) == 0 ? random.nextGaussian() : 0))
                .toArray(double[][]::new);
        return Dataset.of(x, Vectors.of(rows, i -> {
            double[] scores =
                    Vectors.of(count, k -> Sample.dot(effects[k], x[i]) - Math.log(-Math.log(random.nextDouble())));
            return Vectors.descending(IntStream.range(0, count), k -> scores[k])[0];
        }));
    }

    @Test
    void aQuantilePathTakesAFewStepsForEachFit() {
        double[][] x = Sample.correlated(1, 700, 8, 0).rows();
        Dataset spreading =
                Dataset.of(x, Vectors.of(700, i -> x[i][1] - x[i][2] + (1 + Math.abs(x[i][0])) * student(4)));
        assertThat(bounded(500_000, Quantile.defaults().quantiles(0.85).crossValidate(10), spreading)
                        .rounds())
                .isLessThan(8 * 1100);
        Sample tall = Sample.correlated(2, 5000, 100, 0);
        assertThat(bounded(
                                800_000,
                                Quantile.defaults(),
                                tall.withTarget(y -> y + student(2)).dense())
                        .rounds())
                .isLessThan(16 * 100);
    }

    @Test
    void aStartAndAnEndGiveTheQuantileFitOfAStartAndADuration() {
        double[] starts = Vectors.of(200, i -> Math.rint(1.7e9 + 3.15e7 * random.nextDouble()));
        double[] lengths = Vectors.of(200, i -> random.nextInt(1, 21));
        double[] y = Vectors.of(200, i -> lengths[i] / 2 + random.nextGaussian());
        DoubleUnaryOperator objective = share -> bounded(
                        1000,
                        Quantile.defaults().lambdas(0),
                        Dataset.of(
                                IntStream.range(0, 200)
                                        .mapToObj(i -> new double[] {starts[i], share * starts[i] + lengths[i]})
                                        .toArray(double[][]::new),
                                y))
                .best()
                .objective();
        assertThat(objective.applyAsDouble(1)).isCloseTo(objective.applyAsDouble(0), withinPercentage(1e-4));
    }

    @Test
    void aGroupThatIsWiderThanTheRowsEntersWhole() {
        List<String> groups =
                IntStream.range(0, 3000).mapToObj(j -> "g" + Math.min(j, 5)).toList();
        Result path = bounded(
                160_000,
                Lasso.defaults().groups(groups),
                Sample.correlated(1, 500, 3000, 0).dense());
        assertThat(path.fits()).extracting(fit -> fit.index().length).allMatch(size -> size <= 5 || size >= 2995);
    }

    @Test
    void aHundredClassesTakeAFewNewtonSteps() {
        assertThat(bounded(150_000, Multinomial.defaults().lambdas(0.001), classes(3000, 20, 100))
                        .rounds())
                .isLessThan(25);
    }

    @Test
    void jointClassesFinishTheirPath() {
        bounded(160_000, Multinomial.defaults().joint(true), classes(5000, 100, 5));
    }
}
