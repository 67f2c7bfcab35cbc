package dev.reprise.device.stream;

import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Tile;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** One pass over some tiles, which threads share. What they find is taken in in the tiles' order, so no sum depends on the threads. */
public final class Sweep {
    private final Matrix matrix;
    private final List<Tile> tiles;
    private final AtomicInteger taken = new AtomicInteger();
    private final java.util.concurrent.locks.Lock lock = new java.util.concurrent.locks.ReentrantLock();
    private final java.util.concurrent.locks.Condition turn = lock.newCondition();
    private int merged;
    private volatile boolean failed;

    /** Works on one tile, and returns what takes its result in. The values are good until that has run. */
    @FunctionalInterface
    public interface Visitor {
        Runnable visit(Tile tile, Matrix values);
    }

    public Sweep(Matrix matrix, List<Tile> tiles) {
        this.matrix = matrix;
        this.tiles = tiles;
    }

    /** Each thread calls this, with a visitor of its own. If one fails, the others end too. */
    public void join(Visitor visitor) {
        Matrix values = null;
        try {
            for (int next = taken.getAndIncrement(); next < tiles.size() && !failed; next = taken.getAndIncrement()) {
                values = matrix.read(tiles.get(next), values);
                inTurn(next, visitor.visit(tiles.get(next), values));
            }
        } catch (RuntimeException | Error failure) {
            failed = true;
            inTurn(0, () -> {});
            throw failure;
        }
    }

    private void inTurn(int number, Runnable merge) {
        lock.lock();
        try {
            while (merged < number && !failed) {
                turn.awaitUninterruptibly();
            }
            if (!failed) {
                merge.run();
            }
            merged++;
        } finally {
            turn.signalAll();
            lock.unlock();
        }
    }
}
