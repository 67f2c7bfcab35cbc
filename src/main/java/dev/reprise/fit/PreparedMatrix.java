package dev.reprise.fit;

import dev.reprise.solve.Routes;

/**
 * A matrix that stays on its device, for targets that come one after another. The first fit measures, uploads and factors
 * it, and later fits with the same intercept and ridge use that work again. It serves {@link LeastSquares}, {@link Lasso}
 * and {@link Logistic}.
 *
 * <pre>{@code
 * try (PreparedMatrix matrix = PreparedMatrix.of(rows)) {
 *     for (double[] b : targets) {
 *         Fit fit = LeastSquares.defaults().fit(matrix.with(b)).best();
 *     }
 * }
 * }</pre>
 *
 * <p>Any thread may fit on it. The fits take turns on a thread that it owns, which also calls their listeners.
 */
public final class PreparedMatrix implements AutoCloseable {
    private final Dataset data;
    private final Residence residence;

    private PreparedMatrix(Dataset data, Solver solver) {
        BadInputException.require(!data.complex, "only real data can be prepared");
        this.data = data;
        residence = new Residence(
                Dispatcher.settings(solver),
                new Routes(solver.forced, solver.routeListener, true, solver.memory),
                Routes.Load.of(data.matrix()));
        residence.run((device, cache, warnings) -> device.name());
    }

    /** Dense rows, which must not change until this is closed. */
    public static PreparedMatrix of(double[][] rows) {
        return of(Dataset.of(rows, new double[rows.length]));
    }

    /** A data set's matrix, with its columns' names, weights and folds. Its targets are not used. */
    public static PreparedMatrix of(Dataset data) {
        return of(data, Solver.defaults());
    }

    /**
     * The same on the solver's device and threads. Those of a later fit's solver then have no effect.
     *
     * @throws dev.reprise.device.DeviceException if the device that was asked for cannot be used
     */
    public static PreparedMatrix of(Dataset data, Solver solver) {
        return new PreparedMatrix(data, solver);
    }

    /** This matrix with some targets. Fitting it is refused once this is closed. */
    public Dataset with(double[]... targets) {
        return data.withTargets(targets, residence);
    }

    /** Frees the device, after any fit that is under way. */
    @Override
    public void close() {
        residence.close();
    }
}
