package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Sample;
import dev.reprise.Simulator;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Route;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BoundedGroupsTest {
    private static final Sample SAMPLE = Sample.correlated(4, 50, 12, 0.6);
    private static final double[] OTHER = SAMPLE.withTarget(Math::abs).y();
    private static final double LAMBDA = 0.1;

    /** With no intercept: each group's conditions of optimality, from the coefficients alone. A group lists columns, for every target. */
    private static void check(Solver solver, boolean joint, double lower, double upper, double ratio) {
        Lasso lasso = Lasso.defaults()
                .intercept(false)
                .standardize(false)
                .lambdas(LAMBDA)
                .l1Ratio(ratio)
                .lower(lower)
                .upper(upper)
                .solver(solver.tolerance(1e-11));
        Result result = joint
                ? lasso.joint(true).fit(Dataset.of(SAMPLE.rows(), SAMPLE.y(), OTHER))
                : lasso.groups(IntStream.range(0, 12).mapToObj(j -> "g" + j % 4).toList())
                        .fit(SAMPLE.dense());
        assertThat(result.converged()).isTrue();
        double[] x = result.fits().stream()
                .flatMapToDouble(fit -> Arrays.stream(fit.coefficients()))
                .toArray();
        double[] descent = Vectors.of(
                x.length,
                u -> Sample.dot(
                                        SAMPLE.column(u % 12),
                                        new Sample(SAMPLE.rows(), u < 12 ? SAMPLE.y() : OTHER)
                                                .residual(result.fits().get(u / 12)))
                                / 50
                        - LAMBDA * (1 - ratio) * x[u]);
        assertThat(Arrays.stream(x))
                .allMatch(value -> value >= lower && value <= upper)
                .anyMatch(value -> value == lower || value == upper);
        int count = joint ? 12 : 4;
        double price = LAMBDA * ratio * (joint ? 1 : Math.sqrt(3));
        for (int group = 0; group < count; group++) {
            int[] members =
                    IntStream.iterate(group, u -> u < x.length, u -> u + count).toArray();
            double size = Sample.norm(Vectors.pick(x, members));
            double[] left = Arrays.stream(members)
                    .mapToDouble(u -> {
                        double push = descent[u] - (size == 0 ? 0 : price * x[u] / size);
                        return x[u] == (push > 0 ? upper : lower) ? 0 : push;
                    })
                    .toArray();
            assertThat(Sample.norm(left)).isLessThan((size == 0 ? price : 0) + 1e-5);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "false,0,Infinity,1",
        "true,0,Infinity,0.5",
        "false,-0.2,0.5,0.5",
        "true,-0.2,0.5,1",
        "false,0.05,Infinity,1"
    })
    void theAnswerMeetsEachGroupsConditions(boolean joint, double lower, double upper, double ratio) {
        check(Solver.defaults().device("cpu"), joint, lower, upper, ratio);
        check(Solver.defaults().device("cpu").force(Route.STREAMED, Route.LOOK_AHEAD), joint, lower, upper, ratio);
    }

    @Tag("simulated")
    @ExtendWith(Simulator.class)
    @ParameterizedTest
    @CsvSource({"true,0,Infinity", "false,-0.2,0.5"})
    void soDoesTheGpus(boolean joint, double lower, double upper) {
        check(Solver.defaults().device("cuda").force(Route.RESIDENT_PATH), joint, lower, upper, 1);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, -0.1})
    void wholePathsConvergeWithFoldsFreeColumnsAndNoPenalty(double lower) {
        List<String> groups = IntStream.range(0, 12).mapToObj(j -> "g" + j / 3).toList();
        Logistic model =
                Logistic.defaults().groups(groups).lower(lower).penaltyFactors(Vectors.of(12, j -> j < 3 ? 0 : 1));
        Dataset data =
                Sample.correlated(5, 200, 12, 0.6).withTarget(Math::signum).dense();
        assertThat(model.lambdaCount(10).crossValidate(3).fit(data).converged()).isTrue();
        assertThat(model.lambdas(0.01, 0).fit(data).converged()).isTrue();
    }
}
