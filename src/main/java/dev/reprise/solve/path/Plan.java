package dev.reprise.solve.path;

import dev.reprise.glm.CachedRows;
import dev.reprise.glm.RowSource;
import dev.reprise.matrix.Matrix;
import dev.reprise.solve.Context;
import dev.reprise.solve.MethodName;
import dev.reprise.solve.PathRoutes;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.SchemeName;
import dev.reprise.solve.Settings;
import dev.reprise.solve.Shape;
import java.util.Arrays;

/**
 * The routes of one regression, as far as they can be chosen before its rows are read.
 *
 * @param resident whether it starts in lanes on the device
 * @param onHost what takes the fits that those leave, or all of them
 * @param scalesEachFold whether the host needs every fold's moments from the start
 * @param afterLanes whether lanes on the device have had their turn before the host
 */
record Plan(boolean resident, OnHost onHost, boolean scalesEachFold, boolean afterLanes) {
    /** The ways in which the host can finish any fit. */
    enum OnHost {
        /** The driver's windows. */
        WINDOWS,
        /** Primal-dual rounds and the interior-point method, for a loss with a corner. */
        CORNERS,
        /** The method that was asked for, on every problem at once. */
        WHOLE_PROBLEMS
    }

    static Plan of(RegressionTask task) {
        Context context = task.context();
        RowSource rows = task.rows();
        RegressionModel model = task.model();
        int responses = task.responses();
        int fits = responses * task.penalties().count();
        OnHost onHost = model.family().piecewiseLinear().isPresent()
                ? OnHost.CORNERS
                : !context.settings().plain() && context.pairing().suitsWorkingSets()
                        ? OnHost.WINDOWS
                        : OnHost.WHOLE_PROBLEMS;
        CachedRows local = rows.cachedIn(context.cache()).local().orElse(null);
        boolean resident = local != null
                && !context.settings().keepsUnknowns()
                && !context.kind().has(ProblemKind.Trait.EVERY_DIGIT)
                && isCheaperInLanes(context, local.rows().matrix(), model, responses, fits, isDense(task));
        return new Plan(
                resident,
                onHost,
                !resident
                        || rows.foldCount() == 0
                        || model.keepsFolds()
                        || context.pairing().aims() && onHost != OnHost.CORNERS,
                resident);
    }

    Plan onHostAlone() {
        return new Plan(false, onHost, true, afterLanes);
    }

    private static boolean isDense(RegressionTask task) {
        double[] listed = task.penalties().list();
        return task.model().isRidge() || listed != null && Arrays.stream(listed).anyMatch(lambda -> lambda == 0);
    }

    private static boolean isCheaperInLanes(
            Context context, Matrix matrix, RegressionModel model, int responses, int fits, boolean dense) {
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
                        new PathRoutes.Answers(model.takesNewtonSteps(), dense),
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
