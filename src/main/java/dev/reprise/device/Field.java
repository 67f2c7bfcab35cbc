package dev.reprise.device;

/** A row of the lane table: one number for each lane. */
public final class Field extends Expr {
    /** Which way a field travels. */
    public enum Kind {
        /** Set on the host and uploaded before each round. */
        INPUT,
        /** Computed in the round and read back after it. */
        REPORTED,
        /** Computed and used within the round. */
        COMPUTED,
        /** Bookkeeping that follows a lane but never leaves the host. */
        HOST
    }

    private final Kind kind;
    private double[] values = new double[0];

    Field(Kind kind) {
        this.kind = kind;
    }

    public Kind kind() {
        return kind;
    }

    @Override
    public int rows() {
        return 0;
    }

    public double get(int lane) {
        return values[lane];
    }

    public void set(int lane, double value) {
        values[lane] = value;
    }

    /** The host's copy, for the back ends and the engine. */
    public double[] values() {
        return values;
    }

    void allocate(int lanes) {
        values = new double[lanes];
    }
}
