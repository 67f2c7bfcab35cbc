package dev.reprise.fit;

import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Groups of different sizes whose rows are mixed, each with its own coefficients. */
record Panel(double[][] rows, double[] signal, List<String> labels) {
    static Panel of(long seed, int groups, int least, int most, int columns) {
        SplittableRandom random = new SplittableRandom(seed);
        List<Integer> members = new ArrayList<>();
        IntStream.range(0, groups)
                .forEach(k -> members.addAll(Collections.nCopies(random.nextInt(least, most + 1), k)));
        Collections.shuffle(members, new java.util.Random(seed));
        double[][] rows = members.stream()
                .map(k -> Vectors.of(columns, j -> 3 * j + (j + 1) * random.nextGaussian()))
                .toArray(double[][]::new);
        return new Panel(
                rows,
                Vectors.of(
                        rows.length,
                        i -> rows[i][0] * Math.sin(members.get(i) + 1) - (rows[i][1] - 3) / 4 + random.nextGaussian()),
                members.stream().map(k -> "g" + k).toList());
    }

    double[] target(String family) {
        return Arrays.stream(signal)
                .map(value -> switch (family) {
                    case "logistic" -> value > 0 ? 1 : 0;
                    case "multinomial" -> Math.signum(Math.rint(value));
                    case "poisson" -> Math.floor(Math.exp(value / 2));
                    case "gamma" -> Math.exp(value / 2);
                    default -> value;
                })
                .toArray();
    }

    int[] members(String label) {
        return IntStream.range(0, rows.length)
                .filter(i -> labels.get(i).equals(label))
                .toArray();
    }

    Dataset data(String family, int[] own, boolean weighted) {
        Dataset data = Dataset.of(
                Arrays.stream(own).mapToObj(i -> rows[i]).toArray(double[][]::new), Vectors.pick(target(family), own));
        return weighted
                ? data.weights(Arrays.stream(own).mapToDouble(i -> i % 4).toArray())
                        .offsets(
                                Arrays.stream(own).mapToDouble(i -> i % 3 / 5.0).toArray())
                : data;
    }

    Dataset grouped(String family, boolean weighted) {
        return data(family, Vectors.range(rows.length), weighted).by("g", labels);
    }

    static Function<Dataset, Result> problem(String family, String options, Solver solver) {
        if (family.equals("lstsq")) {
            LeastSquares plain = LeastSquares.defaults().solver(solver).intercept(!options.contains("origin"));
            LeastSquares ridged = options.contains("ridge") ? plain.ridges(30, 0.5) : plain;
            return (options.contains("cv")
                            ? ridged.crossValidate(3)
                            : options.contains("time") ? ridged.timeFolds(2) : ridged)::fit;
        }
        Regression<?> problem = switch (family) {
            case "logistic" -> Logistic.defaults();
            case "multinomial" -> Multinomial.defaults();
            case "poisson" -> LogLinear.poisson();
            case "gamma" -> LogLinear.gamma();
            case "quantile" -> Quantile.defaults();
            default -> Lasso.defaults();
        };
        problem = problem.solver(solver)
                .lambdaCount(4)
                .lambdaMinRatio(0.1)
                .intercept(!options.contains("origin"))
                .standardize(!options.contains("raw"))
                .l1Ratio(options.contains("net") ? 0.4 : 1);
        problem = options.contains("free") ? problem.penaltyFactors(0, 1, 2, 1) : problem;
        problem = options.contains("bounds") ? problem.lower(-0.1).upper(0.5) : problem;
        return (options.contains("cv")
                        ? problem.crossValidate(3)
                        : options.contains("time") ? problem.timeFolds(2) : problem)::fit;
    }
}
