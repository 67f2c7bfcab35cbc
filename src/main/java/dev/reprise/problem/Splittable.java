package dev.reprise.problem;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;

/** Composite problems whose g is only a constraint, and whose AᵀA is so simple that they can project in its metric. */
public interface Splittable extends Composite {
    @Override
    Projecting bind(Steps steps);

    /** Their oracle. */
    abstract class Projecting extends CompositeOracle {
        protected Projecting(Steps steps, Operator matrix) {
            super(steps, matrix);
        }

        /** The feasible point whose image is nearest to a vector. It may be found over several calls, and until then miss the constraint by a little. */
        public abstract Expr nearest(Block image);
    }
}
