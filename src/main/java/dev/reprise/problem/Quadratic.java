package dev.reprise.problem;

import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;

/** The loss ‖Ax − b‖²/2, for several targets b. */
public interface Quadratic {
    int dimension();

    /** Records the loss at x, where each lane's {@code target} names its b. */
    Value at(Steps steps, Expr x, Expr target);

    /** The loss and its gradient. */
    record Value(Expr loss, Expr gradient) {}

    /** Through the matrix: one product each way. */
    record ByResidual(Operator matrix, double[][] targets) implements Quadratic {
        @Override
        public int dimension() {
            return matrix.columns();
        }

        @Override
        public Value at(Steps steps, Expr x, Expr target) {
            Expr residual = steps.hold(
                    matrix.times(steps, x).minus(steps.constants(targets).pick(target)));
            return new Value(steps.sum(residual.squared()).times(0.5), matrix.transposedTimes(steps, residual));
        }
    }

    /** Through G = AᵀA and c = Aᵀb, for one target: the loss is ‖b‖²/2 + x·(Gx − 2c)/2. */
    record ByGram(Operator gram, double[] correlations, double lossAtZero) implements Quadratic {
        @Override
        public int dimension() {
            return gram.columns();
        }

        @Override
        public Value at(Steps steps, Expr x, Expr target) {
            Expr gradient = gram.times(steps, x).minus(steps.column(correlations));
            Expr twice = steps.sum(x.times(gradient.minus(steps.column(correlations))));
            return new Value(twice.times(0.5).plus(lossAtZero), gradient);
        }
    }
}
