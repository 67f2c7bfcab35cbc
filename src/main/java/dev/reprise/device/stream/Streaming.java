package dev.reprise.device.stream;

import dev.reprise.device.Algebra;
import dev.reprise.device.Batch;
import dev.reprise.device.Demeaning;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceException;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DeviceOperator;
import dev.reprise.device.Resident;
import dev.reprise.device.Speeds;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Factors;
import dev.reprise.matrix.Genotypes;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Tile;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * A device for data that it cannot hold. The host keeps the lanes, and each product is a pass in which the tiles go through the worker.
 * Several strands take tiles in turn. On a GPU each has a stream of its own, so one tile is uploaded while another is multiplied.
 */
public final class Streaming implements Device {
    /** What a disk or a bus is taken to deliver in a second. */
    public static final double BYTES_PER_SECOND = 2e9;

    private static final long LEAST_TILE_BYTES = 1 << 16;
    /** A larger tile would leave a CPU's caches, and would spare a GPU next to no launches. */
    private static final long CPU_TILE_BYTES = 8 << 20;

    private static final long GPU_TILE_BYTES = 256 << 20;
    private static final long CPU_BAND_BYTES = 32 << 20;

    private static final int LANES_BESIDE = 128;

    private final Device host;
    private final Device worker;
    private final int strands;
    private final long memory;
    private final long workerRoom;

    /** The caller closes the two devices, which are one and the same on a CPU. {@code memory} is the host's. */
    public Streaming(Device host, Device worker, int threads, long memory) {
        this.host = host;
        this.worker = worker;
        this.memory = memory;
        strands = worker == host ? threads : 2 * worker.members();
        // A further stream takes some of a card's memory, so they are all opened before that is measured.
        worker.concurrently(Collections.nCopies(worker == host ? 1 : strands, own -> own));
        workerRoom = worker == host ? memory : 2 * worker.bytesForLanes();
    }

    /** The device that takes the tiles, and holds whatever fits. */
    public Device worker() {
        return worker;
    }

    /** The memory for columns that are to stay on the worker, of which the host has a copy too. */
    public long bytesForColumns() {
        return Math.min(memory, workerRoom) / 3;
    }

    private long share(int parts, long most) {
        return Math.max(
                LEAST_TILE_BYTES,
                Math.min(worker == host ? most : GPU_TILE_BYTES, Math.min(memory, workerRoom) / parts));
    }

    /** Tiles for a product in so many lanes. A GPU's are tall, so that the lanes along the rows are seldom sent again. */
    List<Tile> tiles(Matrix matrix, int[] columns, int lanes) {
        long bytes = matrix.compressed() ? share(32, GPU_TILE_BYTES) : share(worker == host ? 64 : 12, CPU_TILE_BYTES);
        return Tile.cover(
                matrix,
                columns,
                bytes,
                Math.max(Genotypes.CALLS_PER_WORD, bytes / Double.BYTES / lanes),
                worker != host);
    }

    /** Tiles of whole rows, with room for a few waves of lanes beside each of a row's outputs. */
    public List<Tile> bands(Matrix matrix, int[] columns, int outputs) {
        double perRow = matrix.bytes() / matrix.rows() * columns.length / matrix.columns()
                + (double) Double.BYTES * LANES_BESIDE * outputs;
        return Tile.cut(matrix, columns, bandBytes() / perRow, columns.length);
    }

    long bandBytes() {
        return share(24, CPU_BAND_BYTES);
    }

    /** What one thread keeps from tile to tile. */
    public interface Strand extends Sweep.Visitor, Resident {
        @Override
        default void close() {}
    }

    /** One pass, with as many strands as have room for a tile and for {@code bytesEach} more. */
    public void sweep(Matrix matrix, List<Tile> tiles, double bytesEach, Function<Device, Strand> strand) {
        if (tiles.isEmpty()) {
            return;
        }
        Tile first = tiles.get(0);
        double each =
                bytesEach + matrix.bytes() * first.height() / matrix.rows() * first.columns().length / matrix.columns();
        int count =
                (int) Math.max(1, Math.min(Math.min(strands, tiles.size()), Math.min(memory, workerRoom) / 2.0 / each));
        Sweep sweep = new Sweep(matrix, tiles);
        worker.concurrently(Collections.nCopies(count, own -> {
            try (Strand visitor = strand.apply(own)) {
                sweep.join(visitor);
            }
            return sweep;
        }));
    }

    /** Aᵀ·r in some sorted columns. Both blocks have so many lanes, innermost. */
    public double[] transposedTimes(Matrix matrix, int[] columns, double[] r, int lanes) {
        double[] product = new double[Math.multiplyExact(columns.length, lanes)];
        new StreamedMatrix(this, matrix).multiplyBack(columns, r, product, lanes);
        return product;
    }

    /** What work on a matrix costs, where every round must wait for a pass. */
    public Speeds speeds(Matrix matrix) {
        Speeds own = worker.speeds();
        return new Speeds(
                own.flopsPerSecond(),
                own.flopsPerSecond(),
                own.bytesPerSecond(),
                own.fetchBytesPerSecond(),
                own.waitSeconds() + matrix.bytes() / BYTES_PER_SECOND,
                Batch.MAX_LANES);
    }

    Device host() {
        return host;
    }

    @Override
    public Optional<Streaming> streaming() {
        return Optional.of(this);
    }

    @Override
    public String name() {
        return worker.name();
    }

    @Override
    public Speeds speeds() {
        return host.speeds();
    }

    @Override
    public boolean holdsRows() {
        return false;
    }

    @Override
    public DeviceMatrix load(Matrix matrix) {
        return matrix.inMemory() ? host.load(matrix) : new StreamedMatrix(this, matrix);
    }

    @Override
    public DeviceOperator fourier(int height, int width) {
        return host.fourier(height, width);
    }

    @Override
    public Demeaning demeaning(Factors factors) {
        return host.demeaning(factors);
    }

    @Override
    public Algebra algebra() {
        return host.algebra();
    }

    @Override
    public <T> T polling(Runnable check, Supplier<T> work) {
        return host.polling(check, work);
    }

    /** A GPU answers only to the thread that opened it. */
    @Override
    public <T> List<T> concurrently(List<Function<Device, T>> jobs) {
        if (worker != host) {
            throw new DeviceException("the scheme async cannot run on a matrix that is streamed to a GPU; use sync");
        }
        return host.concurrently(jobs);
    }

    @Override
    public long bytesForLanes() {
        return host.bytesForLanes();
    }

    /** The data itself takes only the tiles' room. */
    @Override
    public long bytesBeside(long dataBytes) {
        return host.bytesBeside(Math.min(dataBytes, memory / 4));
    }

    @Override
    public long workBytesPerLane(Steps steps) {
        return host.workBytesPerLane(steps);
    }

    @Override
    public Batch allocate(Steps steps, int lanes) {
        return host.allocate(steps, lanes);
    }

    @Override
    public void close() {}
}
