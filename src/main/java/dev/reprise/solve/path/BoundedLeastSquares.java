package dev.reprise.solve.path;

import dev.reprise.glm.Gaussian;
import dev.reprise.glm.Observations;
import dev.reprise.problem.Region;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.MethodName;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Request;
import dev.reprise.solve.Settings;
import dev.reprise.solve.linear.DesignMatrix;
import dev.reprise.solve.linear.LeastSquaresSolver;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Least squares within bounds: a regression with a ridge, whose objective is this one over the number of rows. */
public record BoundedLeastSquares(Data data, boolean intercept, double ridge, Bounds bounds) {
    public Request request() {
        return Request.on(
                data,
                ProblemKind.BOUNDED_LSTSQ,
                data.targets().length,
                context -> unbound(context).orElseGet(() -> asRegression(context)));
    }

    private Answer asRegression(Context context) {
        return new RegressionSolver(
                        context.dividedBy(data.rows()),
                        new Observations(data.matrix(), data.targets(), data.weights(), null, 0),
                        data.labels(),
                        new RegressionModel(new Gaussian(), 0, new double[] {1}, bounds, false, intercept))
                .solve(Penalties.PATH.listed(new double[] {ridge}));
    }

    /** Bounds that keep clear of 0 often do not bind, and then the answer is the one without them. */
    private Optional<Answer> unbound(Context context) {
        Region.Box box = bounds.box(data.columns(), data.labels());
        Settings settings = context.settings();
        boolean byDefault = !settings.namesMethod()
                && !settings.plain()
                && settings.maxRounds() == null
                && context.trace() == null
                && context.tolerance() > 0;
        if (!byDefault
                || IntStream.range(0, data.columns()).anyMatch(j -> box.lower()[j] >= 0 || box.upper()[j] <= 0)) {
            return Optional.empty();
        }
        Context own = context.tentative();
        DesignMatrix design = new DesignMatrix(own, data, intercept);
        LeastSquaresSolver solver = new LeastSquaresSolver(own, design, ridge, context.tolerance());
        List<Iterate> iterates = solver.solve(MethodName.LSMR);
        design.matrix.close();
        if (iterates.stream()
                .anyMatch(iterate -> iterate.certificate > context.tolerance() || !box.contains(iterate.point))) {
            return Optional.empty();
        }
        Answer answer = solver.answer(iterates, true);
        context.remarks().adopt(own.remarks());
        return Optional.of(answer);
    }
}
