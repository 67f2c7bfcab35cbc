package dev.reprise.device;

import org.jspecify.annotations.Nullable;

/** Names an array on the device, lanes innermost. {@link Steps} makes it; a {@link Batch} holds its memory. */
public final class Block extends Expr {
    /** How long a block's values last, and how wide it is. */
    public enum Kind {
        /** A vector for every lane, kept between rounds. */
        STATE,
        /** A vector for every lane, good only in the round that writes it and until the next. */
        TEMPORARY,
        /** A fixed number of columns, whatever the lanes. */
        STORE
    }

    private final int id;
    private final Kind kind;
    private final int rows;
    private final int columns;
    private final @Nullable Store backing;

    Block(int id, Kind kind, int rows, int columns, @Nullable Store backing) {
        this.backing = backing;
        this.id = id;
        this.kind = kind;
        this.rows = rows;
        this.columns = columns;
    }

    /** Its place in {@link Steps#blocks()}. */
    public int id() {
        return id;
    }

    public Kind kind() {
        return kind;
    }

    @Override
    public int rows() {
        return rows;
    }

    /** Where its values lie, if the batch does not hold them itself. */
    public @Nullable Store backing() {
        return backing;
    }

    /** Its columns in a batch of so many lanes. */
    public int columns(int lanes) {
        return kind == Kind.STORE ? columns : lanes;
    }

    /** For each lane, the column of this store that the lane names. */
    public Expr pick(Expr column) {
        return new Formula(Operation.PICK, rows, 0, this, column);
    }

    /** For each lane, this store's values at the given row numbers, in the column that the lane names. */
    public Expr lookUp(Expr rowNumbers, Expr column) {
        return new Formula(Operation.LOOK_UP, rowNumbers.rows(), 0, this, rowNumbers, column);
    }

    /** For each lane, this block's values at the given row numbers, which must be in range in idle lanes too. */
    public Expr gather(Expr rowNumbers) {
        return new Formula(Operation.GATHER, rowNumbers.rows(), 0, this, rowNumbers);
    }

    /** The same for row numbers that every lane shares, and that never change. It is quick where they count up in long runs. */
    public Expr rearranged(Steps steps, double[] rowNumbers) {
        return new Formula(Operation.REARRANGE, rowNumbers.length, 0, this, steps.column(rowNumbers));
    }
}
