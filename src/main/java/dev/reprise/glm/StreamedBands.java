package dev.reprise.glm;

import dev.reprise.device.Cache;
import dev.reprise.device.Speeds;
import dev.reprise.device.stream.Streaming;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.List;

/** The bands of a matrix that is streamed. {@code whole} has all its rows, for the work that keeps a value for each. */
record StreamedBands(Streaming device, DeviceRows whole) implements RowBlocks {
    @Override
    public <T> T sum(View view, double bytes, Term<T> term, Plus<T> plus) {
        Observations rows = whole.host();
        List<T> total = new ArrayList<>();
        device.sweep(
                rows.matrix(),
                device.bands(rows.matrix(), Vectors.range(rows.columns()), view.outputs()),
                bytes,
                own -> (tile, values) -> {
                    try (DeviceRows plain = rows.band(tile, values).load(own)) {
                        DeviceRows stacked = view.outputs() == 1 ? plain : plain.stacked(view.outputs());
                        T part = term.of(view.of(stacked));
                        stacked.outputs().close();
                        return () -> total.add(total.isEmpty() ? part : plus.of(total.remove(0), part));
                    }
                });
        return total.get(0);
    }

    @Override
    public Speeds speeds() {
        return whole.speeds(device);
    }

    @Override
    public DeviceRows resident(int outputs) {
        return outputs == 1
                ? whole
                : whole.cache()
                        .keep("stacked", Cache.key(whole, outputs), () -> List.of(whole.stacked(outputs)))
                        .get(0);
    }

    @Override
    public Rows select(int[] columns, int outputs) {
        return resident(outputs).select(columns);
    }

    @Override
    public Rows withoutColumns() {
        return whole.withoutColumns();
    }

    @Override
    public double leastWeight() {
        return whole.leastWeight();
    }

    @Override
    public int bytesPerEntry() {
        return whole.bytesPerEntry();
    }

    @Override
    public void close() {}
}
