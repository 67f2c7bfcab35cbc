package dev.reprise.solve;

import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The constants of methods and schemes that the user gave. */
public record Tuning(
        @Nullable Double epsilon,
        @Nullable Integer copies,
        @Nullable Double optimum,
        @Nullable Double floor,
        @Nullable Double alpha,
        @Nullable Double beta,
        @Nullable Double alpha0,
        @Nullable Double beta0,
        @Nullable Double proximalStep,
        boolean doublyExponential) {
    /** A warning for each constant that this solve has no use for. */
    public List<String> unused(ProblemKind kind, Pairing pairing) {
        SchemeName scheme = pairing.restart();
        boolean ladder = EnumSet.of(
                        SchemeName.SYNC,
                        SchemeName.BROADCAST,
                        SchemeName.SEQUENTIAL,
                        SchemeName.ASYNC,
                        SchemeName.DYNAMIC)
                .contains(scheme);
        boolean lone = scheme == SchemeName.NONE || scheme == SchemeName.GRADIENT || scheme == SchemeName.HPE;
        boolean sharpness = scheme == SchemeName.SHARPNESS;
        Map<String, Boolean> idle = new TreeMap<>(Map.of(
                "--alpha", alpha != null && !sharpness,
                "--beta", beta != null && !sharpness,
                "--alpha0", alpha0 != null && (!sharpness || alpha != null),
                "--beta0", beta0 != null && (!sharpness || beta != null),
                "--copies", copies != null && !ladder && !sharpness,
                "--doubly-exponential", doublyExponential && scheme != SchemeName.DYNAMIC,
                "--epsilon",
                        epsilon != null
                                && !ladder
                                && scheme != SchemeName.LOWER_BOUND
                                && !(lone
                                        && pairing.aims()
                                        && pairing.method() != MethodName.LSMR
                                        && pairing.method() != MethodName.PDHG),
                "--optimum",
                        optimum != null
                                && kind.hasFloor()
                                && scheme != SchemeName.POLYAK
                                && !(pairing.method() == MethodName.SUBGRADIENT && scheme == SchemeName.NONE),
                "--floor", floor != null && lone && !pairing.aims(),
                "--prox-step",
                        proximalStep != null
                                && pairing.method() != MethodName.BUNDLE
                                && !(pairing.method() == MethodName.ACG && scheme == SchemeName.HPE)));
        return idle.entrySet().stream()
                .filter(Map.Entry::getValue)
                .map(option -> option.getKey() + " is unused by the method " + pairing.method() + " under the restart "
                        + scheme
                        + (option.getKey().equals("--alpha") && kind.isRegression()
                                ? "; glmnet's alpha is --l1-ratio here, and scikit-learn's is --lambda"
                                : ""))
                .toList();
    }

    /** For the objective divided by {@code unit}. An ε that is relative stays as it is. */
    Tuning over(double unit, boolean relativeEpsilon) {
        return new Tuning(
                divided(epsilon, relativeEpsilon ? 1 : unit),
                copies,
                divided(optimum, unit),
                divided(floor, unit),
                alpha,
                beta,
                alpha0,
                beta0,
                proximalStep,
                doublyExponential);
    }

    private static @Nullable Double divided(@Nullable Double value, double unit) {
        return value == null ? null : value / unit;
    }
}
