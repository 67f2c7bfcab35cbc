package dev.reprise.solve.path;

import dev.reprise.glm.CachedRows;
import dev.reprise.glm.GroupLasso;
import dev.reprise.glm.RowSource;
import dev.reprise.matrix.Matrix;
import dev.reprise.solve.Context;
import dev.reprise.solve.MethodName;
import dev.reprise.solve.SchemeName;
import dev.reprise.solve.Settings;
import dev.reprise.solve.Shape;
import java.util.Arrays;
import java.util.Objects;

/**
 * The routes of one regression, as far as they can be chosen before its rows are read.
 *
 * @param resident whether it starts in lanes on the device
 * @param onHost what takes the fits that those leave, or all of them
 * @param scalesEachFold whether the host needs every fold's moments from the start
 */
record Plan(boolean resident, OnHost onHost, boolean scalesEachFold) {
    /** The ways in which the host can finish any fit. */
    enum OnHost {
        /** The driver's windows. */
        WINDOWS,
        /** Primal-dual rounds and the interior-point method, for a loss with a corner. */
        CORNERS,
        /** The method that was asked for, on every problem at once. */
        WHOLE_PROBLEMS
    }

    static Plan of(Context context, RowSource rows, RegressionModel model, int responses, int fits) {
        OnHost onHost = model.family().piecewiseLinear().isPresent()
                ? OnHost.CORNERS
                : !context.settings().plain() && context.pairing().suitsWorkingSets()
                        ? OnHost.WINDOWS
                        : OnHost.WHOLE_PROBLEMS;
        CachedRows local = rows.cachedIn(context.cache()).local().orElse(null);
        boolean resident = local != null
                && onHost != OnHost.CORNERS
                && allowsLanes(context.settings())
                && context.trace() == null
                && suitsLanes(model, rows.columns())
                && isCheaperInLanes(context, local.rows().matrix(), model, responses, fits);
        return new Plan(
                resident,
                onHost,
                !resident
                        || rows.foldCount() == 0
                        || model.keepsFolds()
                        || context.pairing().aims());
    }

    Plan onHostAlone() {
        return new Plan(false, onHost, true);
    }

    private static boolean allowsLanes(Settings settings) {
        return !settings.keepsUnknowns()
                && settings.start() == null
                && settings.maxRounds() == null
                && !Objects.equals(settings.tolerance(), 0.0);
    }

    /** They need an L1 penalty on every column, so that a gap certifies each fit; bounds that hold 0; and groups of neighbours that have one scale. */
    private static boolean suitsLanes(RegressionModel model, int columns) {
        return model.l1Ratio() > 0
                && Arrays.stream(model.factors()).allMatch(factor -> factor > 0)
                && model.bounds().holdZero()
                && (!model.grouped()
                        || model.standardize()
                                && model.intercept()
                                && GroupLasso.contiguous(model.groupOf(columns, columns * model.outputs())));
    }

    private static boolean isCheaperInLanes(
            Context context, Matrix matrix, RegressionModel model, int responses, int fits) {
        int outputs = model.outputs();
        Shape data = new Shape(
                context.device().speeds(), (long) matrix.rows() * outputs, (double) matrix.entries() * outputs);
        return context.pathRoutes()
                .resident(
                        context.device(),
                        data,
                        matrix.columns() * outputs,
                        responses,
                        fits,
                        !model.family().quadratic() || outputs > 1,
                        context.settings().namesMethod());
    }

    /** Whether the lanes work on their sets' models. A scheme that is told of the optimum, or of a floor, needs true objectives. */
    static boolean takesModels(Context context) {
        SchemeName restart = context.pairing().restart();
        return context.pairing().method() == MethodName.FISTA
                && restart != SchemeName.POLYAK
                && restart != SchemeName.LOWER_BOUND
                && context.tuning().floor() == null;
    }

    /** Whether a fit is taken as far as double precision goes, so that only its columns can keep it from the tolerance. */
    boolean goesToTheEnd(Settings settings) {
        return onHost == OnHost.WINDOWS || onHost == OnHost.CORNERS && !settings.plain() && !settings.namesMethod();
    }
}
