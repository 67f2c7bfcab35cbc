package dev.reprise.device;

import org.jspecify.annotations.Nullable;

/** An inner node of an expression. */
final class Formula extends Expr {
    final Operation operation;
    final double constant;
    final @Nullable Block block;
    final Expr[] operands;
    private final int rows;

    Formula(Operation operation, int rows, double constant, @Nullable Block block, Expr... operands) {
        this.operation = operation;
        this.rows = rows;
        this.constant = constant;
        this.block = block;
        this.operands = operands;
    }

    static Formula apply(Operation operation, Expr... operands) {
        int rows = 0;
        for (Expr operand : operands) {
            if (rows != 0 && operand.rows() != 0 && operand.rows() != rows) {
                throw new IllegalStateException(operation + " of " + rows + " and " + operand.rows() + " rows");
            }
            rows = Math.max(rows, operand.rows());
        }
        return new Formula(operation, rows, 0, null, operands);
    }

    @Override
    public int rows() {
        return rows;
    }
}
