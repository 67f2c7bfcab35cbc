package dev.reprise.glm;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Speeds;
import dev.reprise.device.Steps;
import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A regression's weighted rows, wherever they are kept. Folds count from 1, and fold 0 leaves no row out. */
public interface Rows extends AutoCloseable {
    /** The fields that say which target and fold a lane has, and what is taken from that target. */
    record Lane(Field target, Field fold, Field centre) {}

    /**
     * The weighted sums of a family's terms over the training rows; {@code heldOut} is over the others. With several
     * outputs there is a sum for each. Where they share one whole that is so only of the slope, and of the targets, which end {@code forGap}.
     *
     * @param gradient Xᵀ times the weighted slopes
     * @param image each row's Xβ − shift, and {@code predictors} what the family saw of it, where the rows are on the lanes' own device
     */
    record Sums(
            Expr loss,
            Expr slope,
            Expr heldOut,
            List<Expr> forGap,
            Expr gradient,
            @Nullable Expr image,
            @Nullable Expr predictors) {
        /** All but the gradient. */
        public List<Expr> scalars() {
            return Stream.concat(Stream.of(loss, slope, heldOut), forGap.stream())
                    .toList();
        }
    }

    /** The arguments of {@link DeviceMatrix#gram}, over a fold's training rows or over those that it holds out. */
    record GramRequest(int[] columns, double[] centres, int known, int fold, boolean heldOut) implements Serializable {}

    /** Records one pass, for the predictors Xβ − shift. Without the target, every row's is 0. */
    Sums pass(Steps steps, Family family, Expr beta, Expr shift, Lane lane, boolean withTarget);

    /** A point of one response. It has a shift for each output. */
    record Place(double[] beta, double[] shifts, int target, int fold) implements Serializable {}

    /** Rows whose passes and Gram matrices are those of a family's Hessian at a point. They share this one's matrix, and are not closed. */
    Rows curved(Family family, Place at, boolean rough);

    /** The same rows with so many outputs. Output k of the new target t is the old target k·T + t, where there are T new ones. */
    Rows stacked(int outputs);

    /** The least weight above 0; or 0 where an offset, and not the columns, may be what fits a row. */
    double leastWeight();

    /** The rows on the lanes' own device, for the work that keeps a value for each of them. */
    DeviceRows resident();

    /** Whether {@link #resident} has them. */
    boolean isResident();

    /** What a pass costs, for lanes that are on {@code device}. */
    Speeds speeds(Device device);

    List<double[][]> grams(List<GramRequest> requests);

    /** The same rows with only these columns. */
    Rows select(int[] columns);

    /** The same rows with one column, for a model whose coefficients are all 0. */
    default Rows withoutColumns() {
        return select(new int[1]);
    }

    /** The memory that {@link #select} takes on this machine's device for each value. */
    int bytesPerEntry();

    @Override
    void close();
}
