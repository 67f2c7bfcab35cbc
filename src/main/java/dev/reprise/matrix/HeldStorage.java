package dev.reprise.matrix;

import org.jspecify.annotations.Nullable;

/** A matrix that the heap holds, for a device that cannot. */
record HeldStorage(Matrix matrix) implements Storage {
    @Override
    public Form form() {
        return new Form(
                "",
                matrix.rows(),
                matrix.columns(),
                matrix.entries(),
                matrix.bytesPerEntry(),
                matrix.compressed(),
                false);
    }

    @Override
    public Matrix read(Tile tile, @Nullable Matrix spare) {
        return matrix.read(tile, spare);
    }

    @Override
    public boolean canShift() {
        return matrix.canShift(0);
    }
}
