package dev.reprise.score;

import dev.reprise.glm.survival.Hazards;
import dev.reprise.glm.survival.RiskSets;
import dev.reprise.matrix.Vectors;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Kaplan and Meier's curves of the rows with the lowest, the middle and the highest scores, over all strata. */
public final class RiskGroups {
    private static final List<String> NAMES = List.of("low risk", "middle risk", "high risk");

    private RiskGroups() {}

    /** Each curve's corners: their times, and their shares with no event. Rows of weight 0 are left out. */
    public static Map<String, double[][]> curves(RiskSets pooled, double[] events, double[] weights, double[] scores) {
        double[] sorted = IntStream.range(0, scores.length)
                .filter(i -> weights[i] > 0)
                .mapToDouble(i -> scores[i])
                .sorted()
                .toArray();
        double[] cuts = {Vectors.quantile(sorted, 1.0 / 3), Vectors.quantile(sorted, 2.0 / 3)};
        Map<String, double[][]> curves = new LinkedHashMap<>();
        for (int group = 0; group < NAMES.size(); group++) {
            int own = group;
            double[] members = Vectors.of(
                    scores.length,
                    i -> (scores[i] > cuts[0] ? 1 : 0) + (scores[i] > cuts[1] ? 1 : 0) == own ? weights[i] : 0);
            if (Vectors.squaredNorm(members) > 0) {
                curves.put(NAMES.get(group), curve(pooled, events, members));
            }
        }
        return curves;
    }

    private static double[][] curve(RiskSets pooled, double[] events, double[] members) {
        List<Hazards.Curve> found =
                new Hazards(pooled, false, 1).baselines(events, members).apply(new double[members.length]);
        DoubleSummaryStatistics range = IntStream.range(0, members.length)
                .filter(i -> members[i] > 0)
                .mapToDouble(i -> pooled.times[i])
                .summaryStatistics();
        DoubleStream.Builder times = DoubleStream.builder().add(Math.min(0, range.getMin()));
        DoubleStream.Builder shares = DoubleStream.builder().add(1);
        double share = 1;
        for (Hazards.Curve steps : found) {
            for (int k = 0; k < steps.times().length; k++) {
                times.add(steps.times()[k]).add(steps.times()[k]);
                shares.add(share);
                share *= Math.max(0, 1 - steps.hazards()[k] + (k == 0 ? 0 : steps.hazards()[k - 1]));
                shares.add(share);
            }
        }
        return new double[][] {
            times.add(range.getMax()).build().toArray(),
            shares.add(share).build().toArray()
        };
    }
}
