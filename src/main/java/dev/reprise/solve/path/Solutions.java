package dev.reprise.solve.path;

import dev.reprise.engine.Ending;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.Response;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.driver.PathFit;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** Turns a regression's fits into solutions in the data's units, and says why one has no certificate or no optimum. */
final class Solutions {
    private final PathProblem path;
    private final RegressionSolver stated;
    private final Scaling scaling;
    private final int outputs;
    private final Set<Integer> blamed = new HashSet<>();

    /** By target and unpenalised unknowns: what separates some rows, if anything does. */
    private final Map<List<?>, Optional<String>> separations = new HashMap<>();

    Solutions(RegressionSolver stated) {
        path = stated.path;
        this.stated = stated;
        scaling = stated.scaling;
        outputs = path.loss.outputs();
    }

    /** Once the refinement has stalled, or rounding the answer costs the tolerance, only the columns can be at fault. */
    void explainStall(Iterate iterate, double rounding) {
        Response response = path.response(iterate.problem());
        if (iterate.certificate() > path.context.tolerance()
                && (stated.plan.goesToTheEnd(path.context.settings()) || rounding > path.context.tolerance())
                && (iterate.ending().allowsMore() || iterate.ending() == Ending.CONVERGED)
                && blamed.add(response.target())) {
            double[] coefficients = Vectors.times(iterate.weakest(), path.units(response.fold()));
            path.context
                    .remarks()
                    .warn(Rounding.warning(
                            path.labels.targets().get(response.target()),
                            Rounding.culprits(path.training, path.labels, response.fold(), coefficients)));
        }
    }

    private double lambda(Iterate iterate) {
        return stated.lambdas[stated.task.path(path.response(iterate.problem()))][
                iterate.problem() % stated.lambdas[0].length];
    }

    /** For fold 0: a solution for each output. A fit from the device says by its evidence whether it has a free unknown. */
    List<Answer.Solution> of(PathFit fit) {
        Iterate iterate = fit.iterate();
        if (fit.fetched() != null
                ? iterate.evidence() == Evidence.DUALITY_GAP
                : !path.problems.hasFreeUnknown(iterate.problem())) {
            return of(iterate, fit.point());
        }
        iterate = fit.fetched() != null ? iterate.at(fit.point().dense()) : iterate;
        iterate = iterate.withEvidence(iterate.hasTrueGap() ? Evidence.DUALITY_GAP : Evidence.GRADIENT_NORM)
                .at(path.loss.family().sharesOutputs() ? levelled(iterate) : iterate.point());
        return of(isSeparable(iterate) ? iterate.ended(Ending.UNBOUNDED) : iterate, NonZeros.of(iterate.point()));
    }

    private List<Answer.Solution> of(Iterate iterate, NonZeros point) {
        Response response = path.response(iterate.problem());
        Models models = models(response, point);
        // Beside a corner the loss grows with a change itself, and not with its square.
        double lost =
                stated.plan.onHost() == Plan.OnHost.CORNERS ? Math.sqrt(models.lost) / response.unit() : models.lost;
        double rounding = response.nullObjective() == 0 ? 0 : lost / response.nullObjective();
        Iterate last = iterate.withCertificate(iterate.certificate() + rounding)
                .withObjective(response.stated(iterate.objective()));
        if (last.certificate() > path.context.tolerance()) {
            explainStall(last.at(point.dense()), rounding);
        }
        return IntStream.range(0, outputs)
                .mapToObj(k -> path.context.finish(
                        path.labels.targets().get(k * stated.task.targets() + response.target()),
                        lambda(last),
                        models.each.get(k).intercept(),
                        models.each.get(k).coefficients(),
                        new double[0],
                        last))
                .toList();
    }

    /** Each output's model, and by how much rounding them may raise a loss of unit curvature. */
    record Models(List<Answer.Model> each, double lost) {}

    Models models(Response response, NonZeros point) {
        List<NonZeros> each = IntStream.range(0, outputs)
                .mapToObj(k -> scaling.coefficients(point, response.fold(), k))
                .toList();
        List<Rounding> rounded = IntStream.range(0, outputs)
                .mapToObj(k -> scaling.rounded(response, point, each.get(k), k))
                .toList();
        // Shares leave the intercepts' common level open, so it is made 0.
        double level = path.loss.family().sharesOutputs()
                ? rounded.stream().mapToDouble(Rounding::intercept).average().orElseThrow()
                : 0;
        return new Models(
                IntStream.range(0, outputs)
                        .mapToObj(k -> new Answer.Model(rounded.get(k).intercept() - level, byColumn(each.get(k))))
                        .toList(),
                rounded.stream().mapToDouble(Rounding::loss).sum());
    }

    private NonZeros byColumn(NonZeros byUnknown) {
        return outputs == 1
                ? byUnknown
                : new NonZeros(
                        byUnknown.length() / outputs,
                        Arrays.stream(byUnknown.index()).map(j -> j / outputs).toArray(),
                        byUnknown.value());
    }

    /** Warns of a fit that has no optimum. Where only some rows are separable, the direction is found and checked. */
    private boolean isSeparable(Iterate iterate) {
        Response response = path.response(iterate.problem());
        boolean wholly = path.problems.separates(iterate.problem(), iterate.point(), iterate.objective());
        Optional<String> culprits = wholly
                        || !path.loss.family().mayRunAway()
                        || path.training.source.local().isEmpty()
                        || path.context.watch().stop() != null
                        || iterate.ending() == Ending.ROUND_LIMIT
                ? Optional.empty()
                : separations.computeIfAbsent(
                        List.of(response.target(), IntBuffer.wrap(Separation.unpriced(path, iterate.problem()))),
                        unused -> {
                            try (Separation search = new Separation(path, iterate.problem())) {
                                return search.from(iterate.point()).map(direction -> search.culprits(direction));
                            }
                        });
        if (wholly || culprits.isPresent()) {

            path.context
                    .remarks()
                    .warn((path.loss.family().classifies() ? "the classes" : "the zeros") + " of '"
                            + path.labels.targets().get(response.target())
                            + "' are " + (wholly ? "" : "partly ") + "separable by columns with no penalty"
                            + culprits.map(names -> " (" + names + ")").orElse("")
                            + ", so no finite fit is best and the coefficients only grow; give "
                            + (lambda(iterate) > 0
                                    ? "those columns a penalty factor above 0"
                                    : Arrays.stream(stated.model.factors()).anyMatch(factor -> factor == 0)
                                            ? "a lambda and penalty factors above 0"
                                            : "a lambda above 0"));
        }
        return wholly || culprits.isPresent();
    }

    /** Raising a column's coefficients alike changes no class's chance. Where that costs nothing, they are made to sum to 0. */
    private double[] levelled(Iterate iterate) {
        Penalty penalty = path.penalty;
        double[] x = iterate.point().clone();
        for (int first = 0; first < path.columns; first += outputs) {
            double mean = Arrays.stream(x, first, first + outputs).average().orElseThrow();
            boolean free = lambda(iterate) * penalty.l1(path.tariff(iterate.problem()), first) == 0
                    && IntStream.range(first, first + outputs)
                            .allMatch(j -> penalty.clamp(0, j, x[j] - mean) == x[j] - mean);
            IntStream.range(first, free ? first + outputs : first).forEach(j -> x[j] -= mean);
        }
        return x;
    }
}
