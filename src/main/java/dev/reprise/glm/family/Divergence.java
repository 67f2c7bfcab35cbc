package dev.reprise.glm.family;

import dev.reprise.device.Expr;
import dev.reprise.glm.Family;
import java.util.List;

/** The Kullback-Leibler divergence y·log(y/μ) − y + μ, which the losses with a logarithmic link are made of. */
final class Divergence {
    /** Past this the formulas' squares would overflow. No step is taken that far. */
    private static final double LARGEST_LOG = 300;

    private static final double[] SERIES = {1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2};

    private Divergence() {}

    static Expr mean(Expr logMean) {
        return logMean.min(Expr.of(LARGEST_LOG)).exp();
    }

    /** Near a perfect fit its terms cancel, so there it is a series in log(μ/y). */
    static Expr of(Expr y, Expr logMean) {
        Expr distance = logMean.min(Expr.of(LARGEST_LOG)).minus(y.log());
        Expr series = Expr.of(0);
        for (double factor : SERIES) {
            series = Expr.of(factor).plus(series.times(distance));
        }
        Expr near = y.min(Expr.of(0.01).minus(distance.abs()));
        return near.choose(
                series.times(distance.squared()).times(y),
                mean(logMean).minus(y).minus(y.times(distance)));
    }

    /** The means of these bound the gap: Pearson's χ², and μ. */
    static List<Expr> forGap(Expr y, Expr logMean) {
        Expr mean = mean(logMean);
        return List.of(mean.minus(y).squared().over(mean.max(Expr.of(1e-200))), mean);
    }

    /** That of (1 − s)·y + s·(1 − t)·μ from μ, by convexity and by χ². */
    static Expr gap(Family.Means means, Expr s, Expr t) {
        Expr rest = s.complement();
        Expr ofScale = t.squared().times(means.forGap().get(1));
        return rest.times(means.loss())
                .plus(ofScale)
                .min(rest.squared().times(means.forGap().get(0)).plus(ofScale).times(2));
    }

    /** A row with next to no curvature and a full slope would send a Newton step to infinity. */
    static Expr curvature(Expr y, Expr logMean) {
        return mean(logMean).max(y.times(1e-6));
    }
}
