package dev.reprise.solve;

import static java.util.Objects.requireNonNullElse;

import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A method and a scheme that can work together on a kind of problem. */
public record Pairing(MethodName method, SchemeName restart) {
    /** Fills in what the options leave open, or says what would work. */
    public static Pairing of(ProblemKind kind, Settings settings) {
        SchemeName asked = askedFor(kind, settings);
        MethodName method = method(kind, settings, asked);
        // As published, the primal-dual method has no test of its own.
        boolean published = settings.plain() && method == MethodName.PDHG;
        Refusal.require(
                !published || asked != SchemeName.GRADIENT,
                "the method pdhg cannot take the restart gradient with Solver.plain(); use the restart sharpness");
        boolean searches = method == MethodName.UNIVERSAL && kind.isRegression() && !settings.plain();
        SchemeName restart = requireNonNullElse(
                asked,
                published || searches ? SchemeName.SHARPNESS : schemes(method).get(0));
        Refusal.require(
                restart != SchemeName.POLYAK || settings.tuning().optimum() != null,
                "the restart polyak needs the optimal value; give Solver.optimum(), or use dynamic, which needs none");
        Refusal.require(
                restart != SchemeName.LOWER_BOUND || settings.tuning().floor() != null || kind.hasFloor(),
                "the restart lower-bound needs a value below the optimum of " + kind
                        + "; give Solver.floor(), or use dynamic, which needs none");
        return new Pairing(method, restart);
    }

    /** The scheme that was named, or that a sharpness constant implies. */
    private static @Nullable SchemeName askedFor(ProblemKind kind, Settings settings) {
        Tuning tuning = settings.tuning();
        // On a regression, a lone alpha is far likelier to be another tool's option.
        boolean alpha =
                tuning.alpha() != null && (!kind.isRegression() || settings.plain() || settings.method() != null);
        boolean implied = alpha || tuning.beta() != null || tuning.alpha0() != null || tuning.beta0() != null;
        return settings.restart() == null && implied ? SchemeName.SHARPNESS : settings.restart();
    }

    private static MethodName method(ProblemKind kind, Settings settings, @Nullable SchemeName asked) {
        // Only two schemes tell the primal-dual method its steps, so under the others it comes last.
        boolean demoted = asked == SchemeName.GRADIENT
                ? settings.plain()
                : asked != null && asked != SchemeName.SHARPNESS && kind == ProblemKind.MAX_AFFINE;
        List<MethodName> able = kind.methods().stream()
                .filter(method -> asked == null || schemes(method).contains(asked))
                .sorted(Comparator.comparing(method -> demoted && method == MethodName.PDHG))
                .toList();
        Refusal.require(!able.isEmpty(), "no method of " + kind + " can take the restart " + asked);
        boolean smooths = kind.has(ProblemKind.Trait.EXTRA_SMOOTHING) && asked == SchemeName.LOWER_BOUND;
        MethodName method = requireNonNullElse(settings.method(), smooths ? MethodName.SMOOTHING : able.get(0));
        Refusal.require(
                kind.methods().contains(method),
                "the method " + method + " cannot solve " + kind + "; use " + either(kind.methods()));
        Refusal.require(
                able.contains(method),
                "the method " + method + " cannot take the restart " + asked + "; use the restart "
                        + either(schemes(method)) + ", or the method " + either(able));
        return method;
    }

    /** The default comes first. */
    private static List<SchemeName> schemes(MethodName method) {
        List<SchemeName> own = switch (method) {
            case LSMR -> List.of();
            case FISTA, TSENG -> List.of(SchemeName.GRADIENT, SchemeName.SHARPNESS);
            case SMOOTHING, UNIVERSAL -> List.of(SchemeName.BROADCAST, SchemeName.GRADIENT, SchemeName.SHARPNESS);
            case PDHG -> List.of(SchemeName.GRADIENT, SchemeName.SHARPNESS);
            case NESTA -> List.of(SchemeName.SHARPNESS);
            case SUBGRADIENT -> List.of(SchemeName.BROADCAST, SchemeName.SHARPNESS);
            case ACG -> List.of(SchemeName.HPE);
            case BUNDLE -> List.of(SchemeName.BROADCAST, SchemeName.HPE);
        };
        Stream<SchemeName> common = Arrays.stream(SchemeName.values())
                .filter(each -> each == SchemeName.NONE
                        || method != MethodName.LSMR
                                && each != SchemeName.GRADIENT
                                && each != SchemeName.SHARPNESS
                                && each != SchemeName.HPE);
        return Stream.concat(own.stream(), common).distinct().toList();
    }

    private static String either(List<?> choices) {
        return choices.stream()
                .map(Object::toString)
                .collect(Collectors.joining(", "))
                .replaceFirst(", ([^,]*)$", " or $1");
    }

    /** Whether the method's steps depend on the accuracy that it aims at. */
    public boolean aims() {
        return method != MethodName.FISTA && method != MethodName.TSENG && method != MethodName.ACG;
    }

    /** Whether it can run on a working set, where the objective is only a model of the whole one. */
    public boolean suitsWorkingSets() {
        return method == MethodName.FISTA
                && EnumSet.of(
                                SchemeName.NONE,
                                SchemeName.GRADIENT,
                                SchemeName.DYNAMIC,
                                SchemeName.SYNC,
                                SchemeName.BROADCAST,
                                SchemeName.SEQUENTIAL)
                        .contains(restart);
    }

    /** A warning for each constant that this pairing has no use for. */
    public List<String> unused(ProblemKind kind, Tuning tuning) {
        SchemeName scheme = restart;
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
                "Solver.alpha()", tuning.alpha() != null && !sharpness,
                "Solver.beta()", tuning.beta() != null && !sharpness,
                "Solver.alpha0()", tuning.alpha0() != null && (!sharpness || tuning.alpha() != null),
                "Solver.beta0()", tuning.beta0() != null && (!sharpness || tuning.beta() != null),
                "Solver.copies()", tuning.copies() != null && !ladder && !sharpness,
                "Solver.doublyExponential()", tuning.doublyExponential() && scheme != SchemeName.DYNAMIC,
                "Solver.epsilon()",
                        tuning.epsilon() != null
                                && !ladder
                                && scheme != SchemeName.LOWER_BOUND
                                && !(lone && aims() && method != MethodName.LSMR && method != MethodName.PDHG),
                "Solver.optimum()",
                        tuning.optimum() != null
                                && kind.hasFloor()
                                && scheme != SchemeName.POLYAK
                                && !(method == MethodName.SUBGRADIENT && scheme == SchemeName.NONE),
                "Solver.floor()", tuning.floor() != null && lone && !aims(),
                "Solver.proximalStep()",
                        tuning.proximalStep() != null
                                && method != MethodName.BUNDLE
                                && !(method == MethodName.ACG && scheme == SchemeName.HPE)));
        return idle.entrySet().stream()
                .filter(Map.Entry::getValue)
                .map(option -> option.getKey() + " is unused by the method " + method + " under the restart "
                        + scheme
                        + (option.getKey().equals("Solver.alpha()") && kind.isRegression()
                                ? "; glmnet's alpha is Regression.l1Ratios() here, and scikit-learn's is Penalized.lambdas()"
                                : ""))
                .toList();
    }
}
