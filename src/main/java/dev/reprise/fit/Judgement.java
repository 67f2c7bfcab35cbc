package dev.reprise.fit;

import dev.reprise.glm.survival.RiskSets;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.score.Concordance;
import dev.reprise.score.Forecast;
import dev.reprise.score.Lift;
import dev.reprise.score.Ranking;
import dev.reprise.score.RiskGroups;
import dev.reprise.score.Scores;
import dev.reprise.solve.Answer;
import dev.reprise.solve.ProblemKind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.function.BiFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Applies a regression's fits to its own rows: each fold's to the rows that it held out, or else the whole data's to all. */
final class Judgement {
    private final RegressionRun run;

    /** Each fold's rows; without folds, all the rows. */
    private final int[][] rows;

    private final Matrix matrix;
    private final DoubleAdder passes = new DoubleAdder();

    Judgement(RegressionRun run) {
        this.run = run;
        Matrix given = run.data.matrix();
        matrix = given.origin().isEmpty() ? given : given.inTiles(passes::add);
        int[] folds = run.folds;
        boolean needed = run.problem.assess || run.problem.measure.ranks();
        rows = IntStream.rangeClosed(1, needed ? Math.max(1, run.foldCount) : 0)
                .mapToObj(fold -> IntStream.range(0, run.data.rows())
                        .filter(i -> (folds == null || run.heldOutIn(i) == fold - 1) && weight(i) > 0)
                        .toArray())
                .toArray(int[][]::new);
    }

    private double weight(int row) {
        double[] weights = run.data.weights();
        return weights == null ? 1 : weights[row];
    }

    /** How many times it has read a file. */
    double passes() {
        return passes.sum();
    }

    /** Those of so many models of each fold on its rows, by fold and then model, in one pass. */
    private double[][] predictors(int count, BiFunction<Integer, Integer, Answer.Model> ofFold) {
        List<Answer.Model> models = IntStream.range(0, rows.length * count)
                .mapToObj(k -> ofFold.apply(k % count, k / count))
                .toList();
        List<int[]> chosen =
                IntStream.range(0, models.size()).mapToObj(k -> rows[k / count]).toList();
        double[] offsets = run.given.offsetValues();
        double[][] products =
                matrix.times(models.stream().map(Answer.Model::coefficients).toList(), chosen);
        for (int k = 0; k < products.length; k++) {
            for (int i = 0; i < products[k].length; i++) {
                products[k][i] =
                        models.get(k).intercept() + products[k][i] + (offsets == null ? 0 : offsets[chosen.get(k)[i]]);
            }
        }
        return products;
    }

    /** Some fits' products with all the rows. */
    double[][] products(List<Fit> fits) {
        return matrix.times(
                fits.stream()
                        .map(fit -> new NonZeros(fit.columns(), fit.index(), fit.value()))
                        .toList(),
                Collections.nCopies(fits.size(), Vectors.range(matrix.rows())));
    }

    /** What measures the order of a fold's scores. It gives NaN if the fold has no pair to compare. */
    private ToDoubleFunction<double[]> ranking(int[] own, double[] truth) {
        double[] weights = Vectors.of(own.length, i -> weight(own[i]));
        if (run.family.coupling().isPresent()) {
            RiskSets sets = run.given.followUp().at(own).sets();
            return scores -> Concordance.of(sets, Vectors.pick(truth, own), weights, scores, false)
                    .index();
        }
        return scores -> {
            Ranking ranking = new Ranking();
            IntStream.range(0, own.length).forEach(i -> ranking.add(scores[i], truth[own[i]] == 1, weights[i]));
            return ranking.area();
        };
    }

    /** The areas under the ROC curve, or the concordances. A fold that has none has no weight. */
    Answer.HeldOut areas(int number, Answer.HeldOut held) {
        double[] truth = run.subjects.truths()[number % run.subjects.all().size()];
        List<ToDoubleFunction<double[]>> rankings =
                Arrays.stream(rows).map(own -> ranking(own, truth)).toList();
        double[] weights = Vectors.of(
                rows.length,
                f -> rows[f].length == 0 || Double.isNaN(rankings.get(f).applyAsDouble(new double[rows[f].length]))
                        ? 0
                        : held.weights()[f]);
        BadInputException.require(
                Vectors.squaredNorm(weights) > 0,
                "no fold has a pair of rows that Regression.measure() " + run.problem.measure
                        + " can compare; use fewer folds, or another measure");

        double[][] areas = new double[rows.length][held.lambda().length];
        int most = (int)
                Math.max(1, Math.min(areas[0].length, run.problem.solver.memory / 4 / Double.BYTES / truth.length));
        for (int next = 0; next < areas[0].length; next += most) {
            int first = next;
            int count = Math.min(most, areas[0].length - first);
            double[][] scores = predictors(count, (k, fold) -> held.models()[fold][first + k]);
            IntStream.range(0, scores.length)
                    .parallel()
                    .filter(k -> weights[k / count] > 0)
                    .forEach(k -> areas[k / count][first + k % count] =
                            weights[k / count] * rankings.get(k / count).applyAsDouble(scores[k]));
        }
        return new Answer.HeldOut(held.target(), held.lambda(), areas, weights, held.converged());
    }

    List<Assessment> assess(Choice choice) {
        Answer empty = run.family.coupling().isPresent() ? null : run.withoutColumns();
        boolean heldOut = !choice.heldOut.isEmpty() && choice.heldOut.get(0).models().length > 0;
        List<Assessment> found = new ArrayList<>();
        for (int first = 0; first < choice.paths.size(); first += run.subjects.together()) {
            List<Fit> path = choice.paths.get(first);
            int place = choice.curves.isEmpty()
                    ? path.indexOf(Collections.min(path, Comparator.comparingDouble(Fit::lambda)))
                    : choice.curves.get(first).bestPlace();
            BiFunction<Integer, Integer, Answer.Model> models = (k, fold) -> {
                Fit fit = choice.paths.get(k).get(place);
                return heldOut
                        ? choice.heldOut.get(k).models()[fold][place]
                        : new Answer.Model(fit.intercept(), new NonZeros(fit.columns(), fit.index(), fit.value()));
            };
            if (empty == null) {
                return List.of(survival(path.get(place), heldOut, predictors(1, models)));
            }
            Lift lift = new Lift();
            Scores own = scores(first, models, lift);
            Map<String, double[][]> curves = new HashMap<>(own.curves());
            if (run.family.mayRunAway() && !run.family.classifies()) {
                curves.putAll(lift.curves());
            }
            Scores none = scores(
                    first,
                    (k, fold) -> heldOut
                            ? empty.heldOut().get(k).models()[fold][0]
                            : new Answer.Model(empty.solutions().get(k).intercept(), NonZeros.of(new double[1])),
                    new Lift());
            Map<String, Double> measures = own.measures();
            measures.remove("r2");
            if (none.deviance() > 0) {
                measures.put("explained", 1 - own.deviance() / none.deviance());
            }
            Map<String, Double> nullMeasures = none.measures();
            nullMeasures.remove("r2");
            // The folds' constants differ, which would rank rows by chance.
            nullMeasures.computeIfPresent("auc", (name, value) -> run.given.offsetValues() == null ? 0.5 : value);
            Fit fit = path.get(place);
            found.add(new Assessment(
                    fit.target(),
                    fit.quantile(),
                    fit.lambda(),
                    heldOut,
                    measures,
                    nullMeasures,
                    own.confusion(),
                    curves));
        }
        return found;
    }

    /** The folds' predictors have levels of their own, so each fold's are centred. */
    private Assessment survival(Fit fit, boolean heldOut, double[][] predictors) {
        double[] scores = new double[matrix.rows()];
        double[] weights = new double[scores.length];
        for (int f = 0; f < rows.length; f++) {
            double level = Arrays.stream(predictors[f]).average().orElse(0);
            for (int i = 0; i < rows[f].length; i++) {
                scores[rows[f][i]] = predictors[f][i] - level;
                weights[rows[f][i]] = weight(rows[f][i]);
            }
        }
        double[] events = run.subjects.truths()[0];
        FollowUp followed = run.given.followUp();
        double index =
                Concordance.of(followed.sets(), events, weights, scores, false).index();
        return new Assessment(
                fit.target(),
                Double.NaN,
                fit.lambda(),
                heldOut,
                Double.isNaN(index) ? Map.of() : Map.of("concordance", index),
                Map.of("concordance", 0.5),
                new double[0][],
                RiskGroups.curves(
                        new FollowUp(followed.times(), followed.entries(), null).sets(), events, weights, scores));
    }

    /** {@code models} gives a subject's for a fold. The weights are brought to a mean of 1, so that they count like rows. */
    private Scores scores(int first, BiFunction<Integer, Integer, Answer.Model> models, Lift lift) {
        double[] offsets = run.given.offsetValues();
        Targets.Name subject = run.subjects.all().get(first);
        Scores scores = new Scores(
                Forecast.of(run.problem.kind().toString(), run.problem.parameter(subject.quantile())),
                run.subjects.classes().getOrDefault(subject.target(), List.of()).size());
        double mean = Arrays.stream(rows)
                .flatMapToInt(Arrays::stream)
                .mapToDouble(this::weight)
                .average()
                .orElse(1);
        int together = run.subjects.together();
        double[][] all = predictors(together, (k, fold) -> models.apply(first + k, fold));
        for (int f = 0; f < rows.length; f++) {
            double[][] predictors = Arrays.copyOfRange(all, f * together, (f + 1) * together);
            for (int i = 0; i < rows[f].length; i++) {
                int own = i;
                scores.add(
                        Vectors.of(predictors.length, k -> predictors[k][own]),
                        run.subjects.truths()[first][rows[f][i]],
                        weight(rows[f][i]) / mean);
                if (run.problem.kind().has(ProblemKind.Trait.LOG_LINK)) {
                    lift.add(
                            predictors[0][i],
                            offsets == null ? 0 : offsets[rows[f][i]],
                            run.subjects.truths()[first][rows[f][i]],
                            weight(rows[f][i]));
                }
            }
        }
        return scores;
    }
}
