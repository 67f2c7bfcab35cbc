package dev.reprise.device;

/** A linear map that a device applies as a stage of its own. */
public interface DeviceOperator extends Operator, Resident {
    @Override
    default Expr times(Steps steps, Expr x) {
        return steps.product(this, false, x, 1);
    }

    @Override
    default Expr transposedTimes(Steps steps, Expr r) {
        return steps.product(this, true, r, 1);
    }

    @Override
    default Operator interleaved(int vectors) {
        return new Recorded(
                vectors * rows(),
                vectors * columns(),
                (steps, x) -> steps.product(this, false, x, vectors),
                (steps, r) -> steps.product(this, true, r, vectors));
    }
}
