package dev.reprise.glm;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.glm.family.Binomial;
import dev.reprise.glm.family.Gamma;
import dev.reprise.glm.family.Gaussian;
import dev.reprise.glm.family.Poisson;
import dev.reprise.glm.family.Tweedie;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A family's formulas agree with each other. */
class FamilyTest {
    private static final double[] PREDICTORS = {-6, -1.5, -0.1, 0.2, 2, 7};
    private static final double STEP = 1e-5;

    static Stream<Family> families() {
        return Stream.of(new Gaussian(), new Binomial(), new Poisson(), new Gamma(), new Tweedie(1.3));
    }

    private static double[] values(UnaryOperator<Expr> formula) {
        try (Device device = new CpuDevice(Kernels.scalar(), 1);
                VectorMap map = VectorMap.of(
                        device,
                        PREDICTORS.length,
                        (steps, x) -> formula.apply(x).plus(x.times(0)),
                        1)) {
            return map.apply(PREDICTORS)[0];
        }
    }

    private static double[] derivative(UnaryOperator<Expr> formula) {
        return values(x ->
                formula.apply(x.plus(STEP)).minus(formula.apply(x.plus(-STEP))).times(0.5 / STEP));
    }

    /** A difference quotient of exp(7) is right to 1e-7. */
    private static double room(Family family) {
        return family instanceof Poisson || family instanceof Tweedie || family instanceof Gamma ? 1e-7 : 1e-8;
    }

    @ParameterizedTest
    @MethodSource("families")
    void theSlopeAndTheCurvatureAreTheLosssDerivatives(Family family) {
        for (Expr target : List.of(Expr.of(family instanceof Gamma ? 0.3 : 0), Expr.of(1))) {
            assertThat(values(x -> family.at(x, target).slope()))
                    .usingComparatorWithPrecision(room(family))
                    .containsExactly(derivative(x -> family.at(x, target).loss()));
            assertThat(values(x -> family.curvature(x, target)))
                    .usingComparatorWithPrecision(room(family))
                    .containsExactly(derivative(x -> family.at(x, target).slope()));
            assertThat(Arrays.stream(values(x -> family.curvatureBetween(x.plus(-1), x.plus(1), target)
                            .minus(family.curvature(x, target)))))
                    .allMatch(room -> room >= 0);
        }
    }
}
