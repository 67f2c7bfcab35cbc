package dev.reprise.device;

/** What one instruction of a fused pass does. {@link Expr} defines the arithmetic ones. */
public enum Operation {
    CONSTANT,
    ROW,
    /** Reads the lane's field. */
    FIELD,
    /** Reads a block at this row and lane. */
    LOAD,
    /** Reads a store at this row, in the column that the operand names. */
    PICK,
    /** Reads a block in this lane, at the row that the operand names. */
    GATHER,
    /** The same, where the operand is one fixed vector for every lane. */
    REARRANGE,
    /** Reads a store at the row and the column that the operands name. */
    LOOK_UP,
    ADD,
    SUBTRACT,
    MULTIPLY,
    MULTIPLY_ADD,
    DIVIDE,
    MIN,
    MAX,
    ABS,
    SQRT,
    EXP,
    LOG1P,
    SHRINK,
    CLAMP,
    EXTRAPOLATE,
    CHOOSE,
    /** Writes the operand to a block. */
    STORE,
    /** Writes the operand to a field. */
    SET,
    /** Adds the operand up over the rows, into a field. */
    SUM,
    /** Puts the operand's largest value over the rows into a field. */
    LARGEST;

    public boolean reduces() {
        return this == SUM || this == LARGEST;
    }

    public boolean writes() {
        return this == STORE || this == SET || reduces();
    }
}
