package dev.reprise.glm.survival;

import dev.reprise.matrix.Vectors;
import java.util.stream.IntStream;

/**
 * One fold's events, by their places. The loss is Σ share·log(R − fraction·E) over them, less their weighted predictors, where R is the weighted risk of the rows at risk and E that of the events which tie.
 *
 * @param weights every row's, by row
 * @param shares the mean weight of an event's ties; 0 where there is no event
 * @param fractions Efron's l/m for the l-th of m ties; 0 by Breslow's rule
 * @param doubts what bounds an event's χ² in the gap, once it is multiplied by R over its own risk
 * @param least the loss's infimum, which is taken from it
 * @param excess the infimum less that of Breslow's rule, from which glmnet counts the deviance of either
 */
record Events(
        RiskSets sets,
        double[] weights,
        double[] shares,
        double[] fractions,
        double[] doubts,
        double least,
        double excess) {
    static Events of(RiskSets sets, double[] happened, double[] weights, boolean efron) {
        int count = weights.length;
        double[] shares = new double[count];
        double[] fractions = new double[count];
        double[] doubts = new double[count];
        double[] own = Vectors.pick(Vectors.times(happened, weights), sets.order);
        double least = 0;
        for (int first = 0; first < count; first = sets.afterTies(first)) {
            int end = sets.afterTies(first);
            double total = 0;
            int ties = 0;
            for (int k = first; k < end; k++) {
                total += own[k];
                ties += own[k] > 0 ? 1 : 0;
            }
            double inflation = 0;
            for (int k = first, rank = 0; k < end; k++) {
                if (own[k] > 0) {
                    shares[k] = total / ties;
                    fractions[k] = efron ? (double) rank++ / ties : 0;
                    inflation += 1 / (1 - fractions[k]) / ties;
                    least += shares[k] * Math.log(total * (1 - fractions[k]));
                }
            }
            for (int k = first; total > 0 && k < end; k++) {
                doubts[k] = own[k] * own[k] * inflation / total;
            }
        }
        return new Events(
                sets,
                weights,
                shares,
                fractions,
                doubts,
                least,
                IntStream.range(0, count)
                        .mapToDouble(k -> shares[k] * Math.log1p(-fractions[k]))
                        .sum());
    }

    /** Each row's weighted risk, over that of the highest predictor. */
    double[] risks(double[] predictors) {
        double highest = highest(predictors);
        return Vectors.of(
                weights.length,
                i -> weights[i] == 0
                        ? 0
                        : weights[i] * Math.exp(Math.max(PartialLikelihood.LOWEST, predictors[i] - highest)));
    }

    double highest(double[] predictors) {
        return IntStream.range(0, weights.length)
                .filter(i -> weights[i] > 0)
                .mapToDouble(i -> predictors[i])
                .max()
                .orElse(0);
    }

    /** R − fraction·E at each place. */
    double[] denominators(double[] risks) {
        double[] own = Vectors.pick(risks, sets.order);
        double[] later = running(own, sets.links, 1);
        double[] ties = running(Vectors.of(own.length, k -> shares[k] > 0 ? own[k] : 0), sets.tieLinks, 1);
        RiskSets.Entries entries = sets.entries;
        double[] absent = entries == null
                ? own
                : running(Vectors.of(own.length, k -> own[(int) entries.places()[k]]), sets.links, 1);
        return Vectors.of(own.length, k -> {
            int last = (int) sets.lastTies[k];
            return Math.max(ties[last], later[last] - (entries == null ? 0 : at(absent, entries.absent()[k])))
                    - fractions[k] * ties[last];
        });
    }

    /** By row: the events that it is expected to have had. */
    double[] expected(double[] risks, double[] denominators) {
        double[] hazards = Vectors.over(shares, denominators);
        double[] earlier = running(hazards, sets.links, -1);
        double[] ties = running(Vectors.times(hazards, fractions), sets.tieLinks, -1);
        RiskSets.Entries entries = sets.entries;
        return Vectors.of(risks.length, i -> {
            int k = (int) sets.places[i];
            int first = (int) sets.firstTies[k];
            return risks[i]
                    * Math.max(
                            0,
                            earlier[first]
                                    - (shares[k] > 0 ? ties[first] : 0)
                                    - (entries == null ? 0 : at(earlier, entries.earlier()[k])));
        });
    }

    private static double at(double[] values, double place) {
        return place < 0 ? 0 : values[(int) place];
    }

    private static double[] running(double[] values, double[] links, int direction) {
        double[] sums = values.clone();
        for (int step = 1; step < sums.length; step++) {
            int k = direction > 0 ? step : sums.length - 1 - step;
            sums[k] += links[direction > 0 ? k : k + 1] * sums[k - direction];
        }
        return sums;
    }
}
