package dev.reprise.score;

import dev.reprise.glm.survival.RiskSets;
import java.util.Arrays;
import java.util.stream.IntStream;

/** The weight of the pairs of an event and a row that outlasted it, by whether the event had the higher score. */
public record Concordance(double concordant, double discordant, double tied) {
    /** Events at the same time are compared only {@code withTies}, and then only counted, so that a 0 is exact. */
    public static Concordance of(RiskSets sets, double[] events, double[] given, double[] scores, boolean withTies) {
        double[] weights = withTies ? Arrays.stream(given).map(Math::signum).toArray() : given;
        double[] distinct =
                Arrays.stream(scores).map(score -> score + 0).sorted().toArray();
        int[] ranks = Arrays.stream(scores)
                .mapToInt(score -> Arrays.binarySearch(distinct, score + 0))
                .toArray();
        Tree atRisk = new Tree(new double[scores.length + 1]);
        RiskSets.Entries entries = sets.entries;
        double[] sums = new double[3];
        int[] starts = sets.strata.starts();
        for (int stratum = 0; stratum < sets.strata.levels(); stratum++) {
            int absent = starts[stratum];
            for (int first = absent; first < starts[stratum + 1]; first = sets.afterTies(first)) {
                int[] ties = Arrays.copyOfRange(sets.order, first, sets.afterTies(first));
                for (; entries != null && absent <= entries.absent()[first]; absent++) {
                    int row = sets.order[(int) entries.places()[absent]];
                    atRisk.add(ranks[row], -weights[row]);
                }
                for (int row : ties) {
                    atRisk.add(ranks[row], withTies || events[row] == 0 ? weights[row] : 0);
                }
                for (int row : ties) {
                    double below = atRisk.below(ranks[row]);
                    double upTo = atRisk.below(ranks[row] + 1);
                    sums[0] += events[row] * weights[row] * below;
                    sums[1] += events[row] * weights[row] * (atRisk.below(scores.length) - upTo);
                    sums[2] += events[row] * weights[row] * (upTo - below);
                }
                for (int row : ties) {
                    atRisk.add(ranks[row], withTies || events[row] == 0 ? 0 : weights[row]);
                }
            }
            IntStream.range(starts[stratum], starts[stratum + 1]).forEach(k -> atRisk.clear(ranks[sets.order[k]]));
        }
        return new Concordance(sums[0], sums[1], sums[2]);
    }

    /** Harrell's index; NaN if there is no pair. */
    public double index() {
        return (concordant + tied / 2) / (concordant + discordant + tied);
    }

    /** Fenwick's tree of weights by rank. */
    private record Tree(double[] nodes) {
        void add(int rank, double weight) {
            for (int node = rank + 1; weight != 0 && node < nodes.length; node += node & -node) {
                nodes[node] += weight;
            }
        }

        void clear(int rank) {
            for (int node = rank + 1; node < nodes.length; node += node & -node) {
                nodes[node] = 0;
            }
        }

        double below(int rank) {
            double sum = 0;
            for (int node = rank; node > 0; node -= node & -node) {
                sum += nodes[node];
            }
            return sum;
        }
    }
}
