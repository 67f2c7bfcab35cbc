package dev.reprise.problem;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import java.io.Serializable;
import java.util.List;

/** A regression's weighted rows, wherever they are kept. Folds count from 1, and fold 0 leaves no row out. */
public interface Rows extends AutoCloseable {
    /** The fields that say which target and fold a lane has, and that target's mean. */
    record Lane(Field target, Field fold, Field mean) {}

    /** Σ wr², Σ wr and Xᵀ(wr) over the training rows, and Σ wr² over the others. */
    record Sums(Expr squares, Expr total, Expr gradient, Expr heldOut) {}

    /** The arguments of {@link DeviceMatrix#gram}, over a fold's training rows or over those that it holds out. */
    record GramRequest(int[] columns, double[] centres, int known, int fold, boolean heldOut) implements Serializable {}

    /** Records one pass, for the residual r = Xβ − shift − (y − mean), or without the last term. */
    Sums squares(Steps steps, Expr beta, Expr shift, Lane lane, boolean withTarget);

    List<double[][]> grams(List<GramRequest> requests);

    /** The same rows with only these columns. */
    Rows select(int[] columns);

    /** The memory that {@link #select} takes on this machine's device for each value. */
    int bytesPerEntry();

    @Override
    void close();
}
