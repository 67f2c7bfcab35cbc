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

    @Override
    public double value() {
        if (operation == Operation.CONSTANT) {
            return constant;
        }
        double a = operands[0].value();
        if (operation == Operation.CHOOSE) {
            return operands[a > 0 ? 1 : 2].value();
        }
        double b = operands.length > 1 ? operands[1].value() : 0;
        double c = operands.length > 2 ? operands[2].value() : 0;
        return switch (operation) {
            case ADD -> a + b;
            case SUBTRACT -> a - b;
            case MULTIPLY -> a * b;
            case MULTIPLY_ADD -> a * b + c;
            case DIVIDE -> b == 0 ? 0 : a / b;
            case MIN -> Math.min(a, b);
            case MAX -> Math.max(a, b);
            case ABS -> Math.abs(a);
            case SQRT -> Math.sqrt(a);
            case EXP -> Math.exp(a);
            case LOG1P -> Math.log1p(a);
            case CLAMP -> Math.min(Math.max(a, b), c);
            default -> super.value();
        };
    }
}
