package dev.reprise.fit;

import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A method and a scheme that can work together on a kind of problem. */
record Pairing(Algorithm method, Restart restart) {
    /** Fills in what the options leave open, or says what would work. */
    static Pairing of(Family family, Solver solver) {
        Restart asked = solver.restart != null
                ? solver.restart
                : solver.alpha != null || solver.beta != null || solver.alpha0 != null || solver.beta0 != null
                        ? Restart.SHARPNESS
                        : null;
        // Only the sharpness search tells the primal-dual method its steps, so under other schemes it comes last.
        List<Algorithm> able = family.methods().stream()
                .filter(method -> asked == null || schemes(method).contains(asked))
                .sorted(Comparator.comparing(method -> method == Algorithm.PDHG
                        && asked != null
                        && asked != Restart.SHARPNESS
                        && family == Family.MAX_AFFINE))
                .toList();
        Algorithm method = solver.method != null
                ? solver.method
                : family == Family.LOGISTIC && asked == Restart.LOWER_BOUND ? Algorithm.SMOOTHING : able.get(0);
        BadInputException.require(
                family.methods().contains(method),
                "the method " + method + " cannot solve " + family + "; use " + either(family.methods()));
        BadInputException.require(
                able.contains(method),
                "the method " + method + " cannot take the restart " + asked + "; use the restart "
                        + either(schemes(method)) + ", or the method " + either(able));
        Restart restart = asked != null ? asked : schemes(method).get(0);
        BadInputException.require(
                restart != Restart.POLYAK || solver.optimum != null,
                "the restart polyak needs the optimal value; give --optimum, or use dynamic, which needs none");
        BadInputException.require(
                restart != Restart.LOWER_BOUND || solver.floor != null || family.hasFloor(),
                "the restart lower-bound needs a value below the optimum of " + family
                        + "; give --floor, or use dynamic, which needs none");
        return new Pairing(method, restart);
    }

    /** The default comes first. */
    private static List<Restart> schemes(Algorithm method) {
        List<Restart> own = switch (method) {
            case LSMR -> List.of();
            case FISTA, TSENG -> List.of(Restart.GRADIENT, Restart.SHARPNESS);
            case SMOOTHING, UNIVERSAL -> List.of(Restart.BROADCAST, Restart.GRADIENT, Restart.SHARPNESS);
            case PDHG, NESTA -> List.of(Restart.SHARPNESS);
            case SUBGRADIENT -> List.of(Restart.BROADCAST, Restart.SHARPNESS);
            case ACG -> List.of(Restart.HPE);
            case BUNDLE -> List.of(Restart.BROADCAST, Restart.HPE);
        };
        Stream<Restart> common = Arrays.stream(Restart.values())
                .filter(each -> each == Restart.NONE
                        || method != Algorithm.LSMR
                                && each != Restart.GRADIENT
                                && each != Restart.SHARPNESS
                                && each != Restart.HPE);
        return Stream.concat(own.stream(), common).distinct().toList();
    }

    private static String either(List<?> choices) {
        return choices.stream()
                .map(Object::toString)
                .collect(Collectors.joining(", "))
                .replaceFirst(", ([^,]*)$", " or $1");
    }

    /** Whether the method's steps depend on the accuracy that it aims at. */
    boolean aims() {
        return method != Algorithm.FISTA && method != Algorithm.TSENG && method != Algorithm.ACG;
    }

    /** Whether it can run on a working set, where the objective is only a model of the whole one. */
    boolean suitsWorkingSets() {
        return method == Algorithm.FISTA
                && EnumSet.of(
                                Restart.NONE,
                                Restart.GRADIENT,
                                Restart.DYNAMIC,
                                Restart.SYNC,
                                Restart.BROADCAST,
                                Restart.SEQUENTIAL)
                        .contains(restart);
    }
}
