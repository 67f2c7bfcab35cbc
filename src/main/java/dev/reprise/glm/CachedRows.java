package dev.reprise.glm;

import dev.reprise.device.Algebra;
import dev.reprise.device.Cache;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.RowWeights;
import dev.reprise.device.Workers;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import java.nio.DoubleBuffer;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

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
    public int heldOutFolds() {
        return rows.heldOutFolds();
    }

    @Override
    public boolean validates() {
        return rows.validates();
    }

    public double validatingWeight() {
        return rows.validatingWeight();
    }

    @Override
    public RowSource select(int[] columns) {
        return rows.select(columns);
    }

    @Override
    public boolean hasOffsets() {
        return rows.hasOffsets();
    }

    @Override
    public Optional<CachedRows> local() {
        return Optional.of(this);
    }

    private List<?> key() {
        int[] folds = rows.folds();
        return Cache.key(rows.matrix(), rows.weights(), folds == null ? null : IntBuffer.wrap(folds));
    }

    @Override
    public Summary summarize(Workers workers) {
        return new Summary(
                cache.keep(copy + " moments", key(), () -> rows.columnMoments(workers)), targetMoments(workers));
    }

    /** Those of each fold's own rows. */
    public List<Moments> targetMoments(Workers workers) {
        return rows.targetMoments(workers);
    }

    /** The columns' moments outside each fold, taken and kept on one of a device's members. */
    public Algebra.FoldMoments momentsOn(Device member, int share, DeviceMatrix loaded) {
        return cache.keep("moments on " + share, key(), () -> member.algebra().moments(loaded, rowWeights()));
    }

    private RowWeights rowWeights() {
        return new RowWeights(rows.matrix().rows(), rows.weights(), rows.folds(), rows.foldCount());
    }

    /** The same on the host, for as many folds as {@code targets} has moments. */
    public List<Moments> fetchMoments(Device device, List<Moments> targets) {
        return cache.keep(copy + " fetched moments", Cache.key(key(), targets.size()), () -> {
            DeviceMatrix loaded = cache.keep("matrix", Cache.key(rows.matrix()), () -> {
                Device.Measured measured = device.loadMeasured(rows.matrix(), rowWeights());
                cache.drop("moments on 0");
                cache.keep("moments on 0", key(), measured::moments);
                return measured.matrix();
            });
            Algebra.FoldMoments moments = momentsOn(device, 0, loaded);
            return IntStream.range(0, targets.size())
                    .mapToObj(fold -> new Moments(
                            targets.get(fold).rows(),
                            targets.get(fold).weight(),
                            Arrays.copyOf(moments.means().column(fold), columns()),
                            Arrays.copyOf(moments.squares().column(fold), columns()),
                            moments.counts()))
                    .toList();
        });
    }

    @Override
    public CachedRows shifted(double[] shifts) {
        Matrix matrix = cache.keep(
                "shifted matrix",
                Cache.key(rows.matrix(), DoubleBuffer.wrap(shifts)),
                () -> rows.matrix().shifted(shifts));
        return new CachedRows(rows.with(matrix), cache, "shifted");
    }

    @Override
    public DeviceRows load(Device device) {
        return DeviceRows.of(
                device, cache.keep("matrix", Cache.key(rows.matrix()), () -> device.load(rows.matrix())), rows, cache);
    }
}
