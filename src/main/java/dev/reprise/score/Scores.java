package dev.reprise.score;

import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Gathers one target's errors row by row, in bounded memory. */
public final class Scores {
    private static final int BINS = 10;
    private static final int MOST_DOTS = 3000;

    private final Forecast forecast;
    private final double[][] confusion;
    private final Ranking ranking = new Ranking();

    /** For each tenth of probability: the weight, its probabilities, and the weight that came true. */
    private final double[][] bins = new double[BINS][3];

    private final List<double[]> dots = new ArrayList<>();
    private final SplittableRandom random = new SplittableRandom(1);
    private long rows;
    private double total;
    private double loss;
    private double squares;
    private double moduli;
    private double mean;
    private double spread;

    public Scores(Forecast forecast, int classes) {
        this.forecast = forecast;
        confusion = new double[classes][classes];
    }

    /** A class is given by its number. */
    public void add(double[] predictors, double target, double weight) {
        double[] means = forecast.means(predictors);
        total += weight;
        loss += weight * forecast.loss(predictors, target);
        if (forecast.classifies()) {
            addClass(predictors, means, (int) target, weight);
            return;
        }
        squares += weight * Math.pow(means[0] - target, 2);
        moduli += weight * Math.abs(means[0] - target);
        double distance = target - mean;
        mean += distance * weight / total;
        spread += weight * distance * (target - mean);
        long place = random.nextLong(++rows);
        if (dots.size() < MOST_DOTS) {
            dots.add(new double[] {target, means[0]});
        } else if (place < MOST_DOTS) {
            dots.set((int) place, new double[] {target, means[0]});
        }
    }

    /** With more than two classes, it is the likeliest one's probability that is calibrated. */
    private void addClass(double[] predictors, double[] chances, int truth, double weight) {
        int likeliest = Forecast.likeliest(chances);
        int judged = chances.length == 2 ? 1 : likeliest;
        confusion[truth][likeliest] += weight;
        double[] bin = bins[Math.min(BINS - 1, (int) (chances[judged] * BINS))];
        bin[0] += weight;
        bin[1] += weight * chances[judged];
        bin[2] += truth == judged ? weight : 0;
        if (chances.length == 2) {
            ranking.add(predictors.length == 1 ? predictors[0] : predictors[1] - predictors[0], truth == 1, weight);
        }
    }

    /** The mean of what the family counts as a row's error. */
    public double deviance() {
        return loss / total;
    }

    /** Those that have a value. */
    public Map<String, Double> measures() {
        Map<String, Double> measures = new LinkedHashMap<>();
        if (forecast.classifies()) {
            measures.put(
                    "accuracy",
                    IntStream.range(0, confusion.length)
                                    .mapToDouble(k -> confusion[k][k])
                                    .sum()
                            / total);
        } else {
            measures.put("rmse", Math.sqrt(squares / total));
            measures.put("mae", moduli / total);
            measures.put("r2", 1 - squares / spread);
        }
        if (!forecast.errorName().isEmpty()) {
            measures.put(forecast.errorName(), deviance());
        }
        if (confusion.length == 2 && total > 0) {
            measures.put("auc", ranking.area());
        }
        measures.values().removeIf(value -> !Double.isFinite(value));
        return measures;
    }

    public double[][] confusion() {
        return confusion;
    }

    /** Each curve's x, and its y. */
    public Map<String, double[][]> curves() {
        if (!forecast.classifies()) {
            return Map.of("predicted", columns(dots));
        }
        double[][] calibration = columns(Arrays.stream(bins)
                .filter(bin -> bin[0] > 0)
                .map(bin -> new double[] {bin[1] / bin[0], bin[2] / bin[0]})
                .toList());
        return confusion.length == 2
                ? Map.of("roc", ranking.curve(), "calibration", calibration)
                : Map.of("calibration", calibration);
    }

    private static double[][] columns(List<double[]> points) {
        return new double[][] {
            Vectors.of(points.size(), k -> points.get(k)[0]), Vectors.of(points.size(), k -> points.get(k)[1])
        };
    }
}
