package dev.reprise.device.cuda;

import dev.reprise.matrix.DenseRows;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Genotypes;
import dev.reprise.matrix.Matrix;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import jcuda.driver.CUdeviceptr;

/** How a dense matrix's values lie on a card, and how they get there. {@code entry} in {@code common.cuh} reads them. */
enum DenseForm {
    DOUBLE,
    SINGLE,
    /** Genotypes at two bits a call. */
    CALLS;

    private static final int CALLS_HEADER = 2;

    static DenseForm of(Matrix band) {
        return band instanceof FloatMatrix ? SINGLE : band instanceof Genotypes ? CALLS : DOUBLE;
    }

    /** For so many rows like those of a band. */
    static long bytes(Matrix band, int rows) {
        return band instanceof Genotypes calls
                ? wordsAt(calls, rows) + (long) Integer.BYTES * Genotypes.wordsFor(rows) * calls.variants()
                : (long) (band instanceof FloatMatrix ? Float.BYTES : Double.BYTES) * rows * band.columns();
    }

    private static long wordsAt(Genotypes calls, int rows) {
        return Double.BYTES * (CALLS_HEADER + calls.variants() + (long) rows * calls.covariates().length);
    }

    /** Sends a band to its place, from {@code top} on, in a matrix of so many rows. A band of genotypes must start a word. */
    static void send(WorkQueue queue, DenseRows band, CUdeviceptr matrix, int top, int rows) {
        send(queue, band, matrix, top, rows, (sent, awaitThem) -> {});
    }

    /** The listener hears nothing of genotypes. */
    static void send(
            WorkQueue queue, DenseRows band, CUdeviceptr matrix, int top, int rows, Uploader.Listener listener) {
        int columns = band.columns();
        if (band instanceof Genotypes calls) {
            sendCalls(queue, calls, matrix, top, rows);
        } else if (band instanceof FloatMatrix single) {
            queue.upload(
                    matrix.withByteOffset(bytes(band, top)),
                    (long) band.rows() * columns,
                    Float.BYTES,
                    byRows(
                            columns,
                            Float.BYTES,
                            (into, row, from, count) -> into.asFloatBuffer().put(single.values()[row], from, count)),
                    listener);
        } else {
            ThreadLocal<double[]> scratch = ThreadLocal.withInitial(() -> new double[columns]);
            queue.upload(
                    matrix.withByteOffset(bytes(band, top)),
                    (long) band.rows() * columns,
                    Double.BYTES,
                    byRows(
                            columns,
                            Double.BYTES,
                            (into, row, from, count) -> into.asDoubleBuffer()
                                    .put(band.row(row, scratch.get(), from, from + count), from, count)),
                    listener);
        }
    }

    private static void sendCalls(WorkQueue queue, Genotypes calls, CUdeviceptr matrix, int top, int rows) {
        int variants = calls.variants();
        if (top == 0) {
            queue.upload(
                    matrix,
                    DoubleStream.concat(DoubleStream.of(variants, rows), Arrays.stream(calls.fills()))
                            .toArray());
        }
        for (int k = 0; k < calls.covariates().length; k++) {
            queue.upload(
                    matrix.withByteOffset(Double.BYTES * (CALLS_HEADER + variants + (long) k * rows + top)),
                    calls.covariates()[k]);
        }
        queue.upload(
                matrix.withByteOffset(
                        wordsAt(calls, rows) + (long) Integer.BYTES * (top / Genotypes.CALLS_PER_WORD) * variants),
                (long) calls.words().length * variants,
                Integer.BYTES,
                byRows(
                        variants,
                        Integer.BYTES,
                        (into, row, from, count) -> into.asIntBuffer().put(calls.words()[row], from, count)));
    }

    /** Puts a part of a row at a buffer's position. */
    private interface RowPart {
        void put(ByteBuffer into, int row, int from, int count);
    }

    private static WorkQueue.Piece byRows(int columns, int size, RowPart part) {
        return (bytes, first, count) -> {
            for (int done = 0, length; done < count; done += length) {
                int column = (int) ((first + done) % columns);
                length = Math.min(count - done, columns - column);
                part.put(bytes.position(done * size), (int) ((first + done) / columns), column, length);
            }
        };
    }
}
