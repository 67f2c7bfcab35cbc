package dev.reprise.spark;

import dev.reprise.device.DeviceException;
import dev.reprise.fit.BadInputException;
import dev.reprise.glm.Observations;
import dev.reprise.matrix.Matrix;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.apache.spark.Partitioner;
import org.apache.spark.SparkException;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.api.java.function.Function2;
import org.apache.spark.storage.StorageLevel;
import scala.Tuple2;

/** Row blocks that stay cached on the executors until this is closed. */
final class Blocks implements AutoCloseable {
    /** The most partial sums that meet in one place. */
    private static final int FAN_IN = 16;

    /** What one job may send to the driver: well within Spark's default limit. */
    private static final double RESULT_BYTES = 2.5e8;

    private final JavaRDD<RowBlock> cached;

    Blocks(JavaRDD<RowBlock> blocks) {
        cached = blocks.setName("Reprise rows").persist(StorageLevel.MEMORY_AND_DISK());
    }

    Blocks map(Function<Observations, Observations> change) {
        return new Blocks(cached.map(block -> new RowBlock(change.call(block.observations))));
    }

    /** One job. The terms are added in the order of their partitions, whichever task ends first or runs twice. */
    <T> T sum(Function<RowBlock, T> term, Function2<T, T, T> plus) {
        JavaRDD<byte[]> terms = cached.map(block -> packed(term.call(block)));
        while (terms.getNumPartitions() > FAN_IN) {
            terms = terms.mapToPair(value -> new Tuple2<>(TaskContext.getPartitionId(), value))
                    .repartitionAndSortWithinPartitions(new Neighbours(terms.getNumPartitions()))
                    .values()
                    .mapPartitions(values ->
                            inOrder(values, plus).stream().map(Blocks::packed).iterator());
        }
        JavaRDD<byte[]> last = terms;
        return unwrapped(() -> inOrder(last.collect().iterator(), plus).get(0));
    }

    /** Some columns of every block, on the driver and in order. */
    List<Observations> gather(int[] columns) {
        JavaRDD<byte[]> parts = cached.map(block -> packed(block.observations.select(columns)));
        double bytes = sum(
                block -> {
                    Matrix own = block.observations.matrix();
                    return Math.min(own.bytes(), own.bytesPerEntry() * own.rows() * columns.length);
                },
                Double::sum);
        int count = parts.getNumPartitions();
        int perJob = (int) Math.max(1, Math.min(count, count * RESULT_BYTES / bytes));
        return unwrapped(() -> {
            List<Observations> all = new ArrayList<>();
            for (int first = 0; first < count; first += perJob) {
                for (List<byte[]> partition : parts.collectPartitions(
                        IntStream.range(first, Math.min(count, first + perJob)).toArray())) {
                    for (byte[] part : partition) {
                        all.add(unpacked(part));
                    }
                }
            }
            return all;
        });
    }

    /** Terms travel as bytes, which every serializer that a cluster may have set can take. */
    private static byte[] packed(Object value) {
        return org.apache.commons.lang3.SerializationUtils.serialize((Serializable) value);
    }

    /** Called from here, so that Reprise's own class loader finds the classes. */
    @SuppressWarnings("unchecked")
    private static <T> T unpacked(byte[] bytes) throws IOException, ClassNotFoundException {
        try (java.io.ObjectInputStream in = new java.io.ObjectInputStream(new ByteArrayInputStream(bytes))) {
            return (T) in.readObject();
        }
    }

    /** The sum, or nothing if there is no term. */
    private static <T> List<T> inOrder(Iterator<byte[]> terms, Function2<T, T, T> plus) throws Exception {
        if (!terms.hasNext()) {
            return List.of();
        }
        T total = unpacked(terms.next());
        while (terms.hasNext()) {
            total = plus.call(total, unpacked(terms.next()));
        }
        return List.of(total);
    }

    /** Runs jobs, and throws an executor's complaint about its data or device as if it had been made here. */
    static <T> T unwrapped(Callable<T> jobs) {
        try {
            return jobs.call();
        } catch (Exception failure) {
            for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
                if (cause instanceof BadInputException || cause instanceof DeviceException) {
                    throw (RuntimeException) cause;
                }
            }
            throw failure instanceof RuntimeException unchecked
                    ? unchecked
                    : new IllegalStateException(
                            failure instanceof SparkException ? "a Spark job failed" : "a sum failed", failure);
        }
    }

    private static final class Neighbours extends Partitioner {
        private static final long serialVersionUID = 1L;
        private final int sources;

        Neighbours(int sources) {
            this.sources = sources;
        }

        @Override
        public int numPartitions() {
            return (sources + FAN_IN - 1) / FAN_IN;
        }

        @Override
        public int getPartition(Object source) {
            return (Integer) source / FAN_IN;
        }
    }

    @Override
    public void close() {
        try {
            // A GPU's memory must not wait for the garbage collector. Blocks that were never built hold none.
            if (cached.context().getConf().contains("spark.task.resource.gpu.amount")
                    && Arrays.stream(cached.context().getRDDStorageInfo())
                            .anyMatch(info ->
                                    info.id() == cached.id() && info.numCachedPartitions() == info.numPartitions())) {
                cached.foreach(RowBlock::release);
            }
        } finally {
            cached.unpersist(false);
        }
    }
}
