package dev.reprise.solve;

import dev.reprise.glm.Family;
import dev.reprise.glm.family.Binomial;
import dev.reprise.glm.family.Gamma;
import dev.reprise.glm.family.Gaussian;
import dev.reprise.glm.family.Pinball;
import dev.reprise.glm.family.Poisson;
import dev.reprise.glm.family.Softmax;
import dev.reprise.glm.family.Tweedie;
import dev.reprise.glm.survival.Hazards;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** A kind of problem, the methods that can solve it, the default first, and what else the solvers need to know of it. */
public enum ProblemKind {
    LASSO(
            "fista tseng acg universal smoothing nesta subgradient bundle",
            Trait.SMOOTH,
            Trait.WEIGHTS,
            Trait.FOLDS,
            Trait.RESIDUALS,
            Trait.EFFECTS),
    LOGISTIC(
            "fista tseng acg universal smoothing nesta subgradient bundle",
            Trait.SMOOTH,
            Trait.WEIGHTS,
            Trait.FOLDS,
            Trait.CLASSES,
            Trait.EXTRA_SMOOTHING),
    MULTINOMIAL(
            "fista tseng acg universal subgradient bundle", Trait.SMOOTH, Trait.WEIGHTS, Trait.FOLDS, Trait.CLASSES),
    POISSON("fista tseng acg universal", Trait.SMOOTH, Trait.LOG_LINK, Trait.EFFECTS, Trait.WEIGHTS, Trait.FOLDS),
    GAMMA("fista tseng acg universal", Trait.SMOOTH, Trait.LOG_LINK, Trait.WEIGHTS, Trait.FOLDS),
    TWEEDIE("fista tseng acg universal", Trait.SMOOTH, Trait.WEIGHTS, Trait.FOLDS, Trait.LOG_LINK),
    COX("fista tseng acg universal", Trait.SMOOTH, Trait.WEIGHTS, Trait.FOLDS, Trait.LOG_LINK),
    QUANTILE("pdhg", Trait.WEIGHTS, Trait.FOLDS, Trait.RESIDUALS),
    LSTSQ(
            "lsmr fista tseng acg universal subgradient bundle",
            Trait.SMOOTH,
            Trait.WEIGHTS,
            Trait.FOLDS,
            Trait.RESIDUALS,
            Trait.EFFECTS,
            Trait.EVERY_DIGIT),
    BOUNDED_LSTSQ(
            "fista tseng acg universal subgradient bundle",
            Trait.SMOOTH,
            Trait.WEIGHTS,
            Trait.FOLDS,
            Trait.RESIDUALS,
            Trait.EFFECTS,
            Trait.EVERY_DIGIT),
    SQRT_LASSO("pdhg smoothing nesta universal subgradient bundle", Trait.COMPLEX),
    BASIS_PURSUIT("pdhg smoothing nesta universal subgradient bundle", Trait.COMPLEX),
    MAX_AFFINE("pdhg smoothing nesta universal subgradient bundle", Trait.NO_FLOOR),
    TV("pdhg nesta smoothing universal subgradient bundle", Trait.DEAR_ROUNDS),
    OBJECTIVE("universal fista tseng acg subgradient bundle", Trait.NO_FLOOR),
    EIGENVALUE("smoothing nesta universal subgradient bundle", Trait.NO_FLOOR);

    /** What sets a kind apart. */
    public enum Trait {
        SMOOTH,
        /** Its objective may fall below 0. */
        NO_FLOOR,
        /** Its loss has Freund and Lu's extra smoothing. */
        EXTRA_SMOOTHING,
        /** Users want its coefficients to the end of double precision, and not just its objective. */
        EVERY_DIGIT,
        DEAR_ROUNDS,
        /** Its loss sees only the target less the predictor, so an offset is taken from the target. */
        RESIDUALS,
        WEIGHTS,
        FOLDS,
        /** It can absorb factors. */
        EFFECTS,
        /** Its predictor is a logarithm, so that each coefficient is a factor. */
        LOG_LINK,
        CLASSES,
        COMPLEX
    }

    private final String methods;
    private final Set<Trait> traits;

    ProblemKind(String methods, Trait... traits) {
        this.methods = methods;
        this.traits = Set.of(traits);
    }

    List<MethodName> methods() {
        return Arrays.stream(methods.split(" "))
                .map(name -> MethodName.valueOf(name.toUpperCase(Locale.ROOT)))
                .toList();
    }

    public boolean has(Trait trait) {
        return traits.contains(trait);
    }

    /** By its command. */
    public static Optional<ProblemKind> named(String command) {
        return Arrays.stream(values())
                .filter(kind -> kind.toString().equals(command))
                .findFirst();
    }

    /** Its loss, as far as predictions go. The {@code parameters} are a quantile for each target, or Tweedie's power. */
    public Family family(double[] parameters) {
        return switch (this) {
            case LOGISTIC -> new Binomial();
            case MULTINOMIAL -> new Softmax();
            case POISSON -> new Poisson();
            case GAMMA -> new Gamma();
            case QUANTILE -> new Pinball(parameters);
            case TWEEDIE -> new Tweedie(parameters[0]);
            case COX -> new Hazards(null, true, 1);
            default -> new Gaussian();
        };
    }

    /** Whether it is a family's loss with a penalty. */
    public boolean isRegression() {
        return has(Trait.FOLDS) && !has(Trait.EVERY_DIGIT);
    }

    public boolean smooth() {
        return has(Trait.SMOOTH);
    }

    boolean hasFloor() {
        return !has(Trait.NO_FLOOR);
    }

    public double defaultTolerance() {
        return has(Trait.EVERY_DIGIT) ? 1e-12 : 1e-6;
    }

    /** The command that solves it. */
    @Override
    public String toString() {
        return Names.of(this == BOUNDED_LSTSQ ? LSTSQ : this);
    }
}
