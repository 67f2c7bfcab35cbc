package dev.reprise.glm;

import dev.reprise.device.Cache;
import dev.reprise.device.Device;
import dev.reprise.device.Workers;
import dev.reprise.matrix.Matrix;
import java.nio.DoubleBuffer;
import java.nio.IntBuffer;
import java.util.Optional;

/** Rows whose moments, shifted copy and place on the device are each made once. {@code copy} tells those two apart. */
public record CachedRows(Observations rows, Cache cache, String copy) implements RowSource {
    @Override
    public int columns() {
        return rows.columns();
    }

    @Override
    public int foldCount() {
        return rows.foldCount();
    }

    @Override
    public Summary summarize(Workers workers) {
        int[] folds = rows.folds();
        return new Summary(
                cache.keep(
                        copy + " moments",
                        Cache.key(rows.matrix(), rows.weights(), folds == null ? null : IntBuffer.wrap(folds)),
                        () -> rows.columnMoments(workers)),
                rows.targetMoments(workers));
    }

    @Override
    public CachedRows shifted(double[] shifts) {
        Matrix matrix = cache.keep(
                "shifted matrix",
                Cache.key(rows.matrix(), DoubleBuffer.wrap(shifts)),
                () -> rows.matrix().shifted(shifts));
        return new CachedRows(
                new Observations(matrix, rows.targets(), rows.weights(), rows.folds(), rows.foldCount()),
                cache,
                "shifted");
    }

    @Override
    public DeviceRows load(Device device) {
        return rows.on(cache.keep("matrix", Cache.key(rows.matrix()), () -> device.load(rows.matrix())), cache);
    }

    @Override
    public double[] column(int column) {
        return rows.column(column);
    }

    @Override
    public double[] target(int target) {
        return rows.target(target);
    }

    @Override
    public Optional<double[]> stepScales(int[] set, double[] units) {
        return rows.stepScales(set, units);
    }
}
