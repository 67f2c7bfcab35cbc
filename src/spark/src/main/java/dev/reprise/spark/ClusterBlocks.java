package dev.reprise.spark;

import dev.reprise.device.Batch;
import dev.reprise.device.Cache;
import dev.reprise.device.Speeds;
import dev.reprise.fit.BadInputException;
import dev.reprise.glm.DeviceRows;
import dev.reprise.glm.RowBlocks;
import dev.reprise.glm.Rows;
import dev.reprise.glm.SummedRows;
import java.util.List;

/** Makes each pass of the driver's round one Spark job, for all the lanes. */
record ClusterBlocks(Blocks blocks, Cache known) implements RowBlocks {
    /** A few executors, and the time to schedule a job. */
    private static final Speeds JOBS = new Speeds(2e11, 2e11, 1e11, 1e8, 0.2, Batch.MAX_LANES);

    static Rows rows(Blocks blocks) {
        return new SummedRows(new ClusterBlocks(blocks, new Cache(false)));
    }

    @Override
    public <T> T sum(View view, double bytes, Term<T> term, Plus<T> plus) {
        return blocks.sum(block -> block.visit(view, term), plus::of);
    }

    @Override
    public Speeds speeds() {
        return JOBS;
    }

    @Override
    public DeviceRows resident(int outputs) {
        throw new BadInputException(
                "the working set's Gram matrix does not fit on the driver, and this loss has no other route on a cluster; raise the penalty, or the driver's memory");
    }

    @Override
    public Rows select(int[] columns, int outputs) {
        return outputs > 1 ? resident(outputs) : rows(blocks.map(rows -> rows.select(columns)));
    }

    @Override
    public Rows withoutColumns() {
        return select(new int[1], 1);
    }

    @Override
    public double leastWeight() {
        return known.keep(
                "least weight", List.of(), () -> sum(View.PLAIN, Double.BYTES, DeviceRows::leastWeight, Math::min));
    }

    @Override
    public int bytesPerEntry() {
        return 0;
    }

    @Override
    public void close() {
        blocks.close();
    }
}
