package dev.reprise.glm.survival;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Cache;
import dev.reprise.device.Expr;
import dev.reprise.device.RowWeights;
import dev.reprise.glm.Coupling;
import dev.reprise.glm.DeviceRows;
import dev.reprise.glm.Family;
import dev.reprise.glm.Loss;
import dev.reprise.glm.Observations;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Cox's family, whose target is 1 for an event and 0 for a row that is censored. It predicts the relative risk. */
public final class Hazards implements Family, Coupling {
    private static final long serialVersionUID = 1;

    /** What is left of a column's squares within the risk sets is rounding if it is below this share of them. */
    private static final double CANCELLED = 1e-12;

    private final transient @Nullable RiskSets sets;
    private final boolean efron;
    private final double weightScale;

    /** By the rows' weights and folds. */
    private final transient Map<List<?>, Known> known = new ConcurrentHashMap<>();

    private record Known(List<Events> folds, PartialLikelihood.Tables tables) {}

    /** One stratum's cumulative hazard after each time of an event, for a predictor of {@code level}. */
    public record Curve(int stratum, double[] times, double[] hazards, double level) {}

    /** Without the sets it can only predict. The weights were divided by {@code weightScale}, which adds a constant to the loss. */
    public Hazards(@Nullable RiskSets sets, boolean efron, double weightScale) {
        this.weightScale = weightScale;
        this.sets = sets;
        this.efron = efron;
    }

    private Events events(double[] happened, RowWeights weights, int fold) {
        return Events.of(requireNonNull(sets), happened, weights.outside(fold), efron);
    }

    private Known known(Observations rows) {
        return known.computeIfAbsent(Cache.key(rows.weights(), rows.folds()), unused -> {
            RowWeights weights = new RowWeights(rows.matrix().rows(), rows.weights(), rows.folds(), rows.foldCount());
            List<Events> folds = IntStream.rangeClosed(0, rows.folds() == null ? 0 : rows.foldCount() + 1)
                    .mapToObj(fold -> events(rows.targets()[0], weights, fold))
                    .toList();
            return new Known(folds, PartialLikelihood.Tables.of(folds));
        });
    }

    @Override
    public Loss over(Loss.Observed rows) {
        return new PartialLikelihood(requireNonNull(sets), known(rows.host()).tables, rows);
    }

    @Override
    public Optional<Coupling> coupling() {
        return Optional.of(this);
    }

    @Override
    public Empty withoutColumns(Observations rows, int fold) {
        Events events = known(rows).folds.get(fold);
        double[] predictors = requireNonNullElse(rows.offsets(), new double[events.weights().length]);
        double[] denominators = events.denominators(events.risks(predictors));
        double highest = events.highest(predictors);
        double loss = IntStream.range(0, predictors.length)
                        .mapToDouble(k -> (events.shares()[k] == 0 ? 0 : events.shares()[k] * Math.log(denominators[k]))
                                - events.weights()[k] * rows.targets()[0][k] * (predictors[k] - highest))
                        .sum()
                - events.least();
        return new Empty(
                loss > 1e-12 * Math.abs(events.least()) ? loss : 0,
                events.least()
                        + Math.log(weightScale) * Arrays.stream(events.shares()).sum());
    }

    @Override
    public double[][] gram(DeviceRows curved, int fold, Rows.GramRequest request, boolean rough) {
        Events events = known(curved.host()).folds.get(fold);
        double[] risks = requireNonNull(curved.weights());
        double[] denominators = events.denominators(risks);
        double[][] gram = curved.matrix()
                .gram(request.columns(), request.centres(), request.known(), events.expected(risks, denominators));
        double[][] ofMeans =
                new RiskMeans(curved.device(), curved.host().matrix(), request).of(events, risks, denominators, rough);
        for (int i = 0; i < gram.length; i++) {
            int own = request.known() + i;
            boolean cancelled = gram[i][own] - ofMeans[i][own] <= CANCELLED * gram[i][own];
            Vectors.addScaled(gram[i], -1, cancelled ? gram[i] : ofMeans[i], own + 1);
            for (int later = i + 1; cancelled && later < gram.length; later++) {
                gram[later][own] = ofMeans[later][own];
            }
        }
        return gram;
    }

    /** Breslow's estimate, with Efron's correction if that is the rule, for each stratum that has an event. */
    public Function<double[], List<Curve>> baselines(double[] happened, double[] weights) {
        Events events = Events.of(requireNonNull(sets), happened, weights, efron);
        RiskSets own = events.sets();
        int[] starts = own.strata.starts();
        return predictors -> {
            double level = Arrays.stream(Vectors.times(predictors, weights)).sum()
                    / Arrays.stream(weights).sum();
            double scale = Math.exp(level - events.highest(predictors));
            double[] hazards = Vectors.over(events.shares(), events.denominators(events.risks(predictors)));
            List<Curve> curves = new ArrayList<>();
            for (int stratum = 0; stratum < own.strata.levels(); stratum++) {
                DoubleStream.Builder times = DoubleStream.builder();
                DoubleStream.Builder sums = DoubleStream.builder();
                double sum = 0;
                double before = 0;
                for (int k = starts[stratum + 1] - 1; k >= starts[stratum]; k--) {
                    sum += hazards[k];
                    if (own.tieLinks[k] == 0 && sum > before) {
                        times.add(own.time(k));
                        sums.add(Math.min(Double.MAX_VALUE, sum * scale));
                        before = sum;
                    }
                }
                if (sum > 0) {
                    curves.add(new Curve(
                            stratum, times.build().toArray(), sums.build().toArray(), level));
                }
            }
            return curves;
        };
    }

    /** By convexity, and by the χ² of each event's ties from its rows at risk. */
    @Override
    public Expr gap(Means means, Expr s, Expr t) {
        return s.complement()
                .times(means.loss().min(s.complement().times(means.forGap().get(0))));
    }

    @Override
    public Expr mixture(Means means) {
        return Expr.of(0);
    }

    @Override
    public double unit(NullModel model) {
        return model.mean();
    }

    @Override
    public Expr mean(Expr predictor) {
        return predictor.exp();
    }

    @Override
    public double link(double mean) {
        return 0;
    }

    @Override
    public @Nullable String constantTarget(double value) {
        return value == 0 ? "has no event" : null;
    }

    @Override
    public double stratum(double target) {
        return target > 0 ? 1 : Double.NaN;
    }

    @Override
    public Terms at(Expr predictor, Expr target) {
        throw noRows();
    }

    @Override
    public Expr curvature(Expr predictor, Expr target) {
        throw noRows();
    }

    @Override
    public Expr curvatureBetween(Expr one, Expr other, Expr target) {
        throw noRows();
    }

    private static IllegalStateException noRows() {
        return new IllegalStateException("the partial likelihood is no sum over the rows");
    }
}
