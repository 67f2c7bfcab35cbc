package dev.reprise.fit;

import dev.reprise.solve.Data;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.path.TimeFolds;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Gives each row its fold, from 1. */
final class Folds {
    private Folds() {}

    /**
     * Rows that every fold needs, but that all lie in one, are moved to a fold after the last, which is never held out. {@code strata}
     * has the same number for rows that can stand for each other, and NaN for the rest. Returns the strata that were moved.
     */
    static List<Double> keepRare(int[] folds, int count, double[] strata, double @Nullable [] weights) {
        Map<Double, Set<Integer>> found = new TreeMap<>();
        IntStream.range(0, folds.length)
                .filter(i -> !Double.isNaN(strata[i]) && (weights == null || weights[i] > 0))
                .forEach(i -> found.computeIfAbsent(strata[i], unused -> new HashSet<>())
                        .add(folds[i]));
        found.values().removeIf(own -> own.size() > 1);
        Arrays.setAll(folds, i -> found.containsKey(strata[i]) ? count + 1 : folds[i]);
        return List.copyOf(found.keySet());
    }

    /** As {@link #draw}, unless the data marks rows to validate on. Those get the fold 0, and the others 1. */
    static int @Nullable [] assign(Data data, Dataset given, int count, long seed, double[][] classes) {
        double[] marks = given.validationMarks();
        if (marks == null) {
            return draw(data, given.folds, count, seed, classes);
        }
        Refusal.require(
                count == 0 && given.folds == null,
                "Dataset.validation() chooses the penalty, so it takes no Regression.crossValidate() and no Dataset.folds()");
        double[] weights = data.weights();
        Refusal.require(
                IntStream.range(0, marks.length)
                                .filter(i -> weights == null || weights[i] > 0)
                                .mapToDouble(i -> marks[i] + 0)
                                .distinct()
                                .count()
                        == 2,
                "Dataset.validation() must mark some of the rows that have any weight with 1, and not all of them");
        return Arrays.stream(marks).mapToInt(mark -> mark == 1 ? 0 : 1).toArray();
    }

    /** Null if no cross-validation was asked for. Each combination of the {@code classes} is spread evenly. */
    static int @Nullable [] draw(Data data, double @Nullable [] given, int count, long seed, double[][] classes) {
        if (given != null) {
            double[] names = Arrays.stream(given)
                    .map(value -> value + 0)
                    .distinct()
                    .sorted()
                    .toArray();
            Refusal.require(
                    names.length >= 2, "cross-validation needs at least 2 folds, but every row is in the same one");
            Refusal.require(
                    count == 0 || count == names.length,
                    count + " folds were asked for, but the rows are given " + names.length);
            return Arrays.stream(given)
                    .mapToInt(value -> Arrays.binarySearch(names, value + 0) + 1)
                    .toArray();
        }
        if (count == 0) {
            return null;
        }
        Refusal.require(count <= data.rows(), "there are more folds (" + count + ") than rows (" + data.rows() + ")");
        List<Integer> order =
                new ArrayList<>(IntStream.range(0, data.rows()).boxed().toList());
        Collections.shuffle(order, new Random(seed));
        double[] weights = data.weights();
        Comparator<Integer> strata = Comparator.comparing(i -> weights != null && weights[i] == 0);
        for (double[] labels : classes) {
            strata = strata.thenComparingDouble(i -> labels[i]);
        }
        order.sort(strata);
        int[] folds = new int[data.rows()];
        for (int k = 0; k < folds.length; k++) {
            folds[order.get(k)] = k % count + 1;
        }
        return folds;
    }

    /** Whether some rows that stand for each other are fewer than the folds. */
    static boolean hasRare(double[] strata, int count) {
        return Arrays.stream(strata)
                .filter(stratum -> !Double.isNaN(stratum))
                .boxed()
                .collect(Collectors.groupingBy(stratum -> stratum, Collectors.counting()))
                .values()
                .stream()
                .anyMatch(rows -> rows < count);
    }

    /** As {@link TimeFolds#of}. */
    static int[] inTime(Dataset given, int count) {
        Refusal.require(
                given.folds == null && given.validationMarks() == null,
                "Regression.timeFolds() cuts the rows itself, so it takes no Dataset.folds() and no Dataset.validation()");
        return TimeFolds.of(given.rows(), count);
    }
}
