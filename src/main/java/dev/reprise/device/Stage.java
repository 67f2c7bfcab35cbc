package dev.reprise.device;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One kernel or library call of a round. */
public sealed interface Stage {
    /** Instructions run in order at every row and lane, in one sweep over memory. */
    record Pass(int rows, List<Instruction> instructions) implements Stage {}

    /**
     * output = A·input, or Aᵀ·input; rounded to single precision if {@code single} and the operator has such a form. A lane may hold
     * several vectors, interleaved row by row. In memory they are so many more lanes, and are multiplied as such.
     * {@code fewNonZeros} is a hint for A·input, which changes only its speed.
     */
    record Product(
            DeviceOperator matrix, boolean transposed, Block input, Block output, boolean single, boolean fewNonZeros)
            implements Stage {
        /** How many vectors each lane holds. */
        public int vectors() {
            return input.rows() / (transposed ? matrix.rows() : matrix.columns());
        }
    }

    /** Each row gets the sum, or the largest, of its run: so many neighbouring rows, or at a length of 0 those with equal keys. */
    record Runs(Block input, Block keys, int length, boolean largest, Block output) implements Stage {}

    /** Each row gets the sum of itself and the rows before it, or after it, as far as they are linked. {@code links} has one column, with a 1 at each row that is linked to the one before. */
    record Scan(Block input, Block links, boolean reversed, Block output) implements Stage {}

    /** For each lane, the θ at which Σ max(input − θ, 0) = total: what projects onto a simplex or an L1 ball. */
    record Threshold(Block input, double total, Field output) implements Stage {}

    /**
     * For each lane, the x + d within the bounds that minimises dᵀ(G + diag(shifts))·d/2 + gradient·d, by Lawson and Hanson's
     * method. The columns of {@code terms} are the lower bounds, the upper bounds and the shifts; the diagonal is near 1.
     * {@code weakest} estimates the least eigenvalue on the unknowns that end inside their bounds. It is 0 if the method
     * did not end, or met columns that it cannot tell apart.
     */
    record BoxStep(DeviceMatrix gram, Block terms, Block point, Block gradient, Block output, Field weakest)
            implements Stage {}

    /**
     * Chooses rows for each group of {@code width} neighbouring lanes, by the group's highest score in each row. A score of 2
     * marks a member, one of −1 a row that is never chosen, and the rest lie from 0 to 1. As many again as the members are
     * taken, and at least {@code least}, as far as {@code output} has rows. It gets their numbers, and then −1.
     */
    record Choose(Block scores, int width, int least, Block output, Field members) implements Stage {}

    /** Each value goes to the row of {@code to} that its row number names, if there is one. A lane may not name one twice. */
    record Scatter(Block values, Block rowNumbers, Block to) implements Stage {}

    /**
     * Makes each group's Gram matrix of its chosen columns, each less its centre and times its unit. The group's middle lane
     * gives those, and the rows' weights. The column after the matrix's last is all ones, and column −1 is all zeros.
     */
    record FillGrams(SetGrams grams, DeviceMatrix matrix, Block columns, Block centres, Block units, Block weights)
            implements Stage {}

    /** Each lane's own matrix, whose rows follow one another in {@code matrix}, with the lane's vector v: A·v, Aᵀ·v, or Aᵀ·diag(v)·A. */
    record LaneProduct(Block matrix, int columns, LaneForm form, Block input, Block output) implements Stage {

        public int rows() {
            return matrix.rows() / columns;
        }
    }

    /**
     * For each lane, the y within the bounds that minimises dᵀ·H·d/2 + gradient·d + Σ l1·|y| + l2·y²/2, where d = y − point and H is the lane's own. {@code terms} are the
     * point, the gradient, l1, l2 and the two bounds. {@code weakest} is the least squared pivot over its diagonal, or 0 if the method did not end.
     */
    record LaneSolve(Block hessian, List<Block> terms, Block output, Field weakest) implements Stage {}

    /** Host code, which also reads and writes fields. */
    record Call(HostFunction.OfBlocks function, List<Block> inputs, List<Block> outputs) implements Stage {}

    /** Each lane goes to the column of the store {@code to} that it names, unless that is negative. */
    record Keep(Block from, Block to, Field column) implements Stage {}

    /**
     * Lane c of {@code to} becomes column {@code source[c]} of {@code from}. Every read comes before any write, so
     * lanes may trade places.
     */
    record Move(Block from, Block to, Field source) implements Stage {
        /** As a source: the column stays as it is. */
        public static final int KEEP = -1;

        /** As a source: the column becomes zero. */
        public static final int CLEAR = -2;
    }

    /** Operands are the positions of earlier instructions. */
    record Instruction(
            Operation operation,
            List<Integer> operands,
            double constant,
            @Nullable Block block,
            @Nullable Field field) {
        public Block requiredBlock() {
            return Objects.requireNonNull(block);
        }

        public Field requiredField() {
            return Objects.requireNonNull(field);
        }
    }

    /** What a {@link LaneProduct} takes of each lane's matrix. */
    public enum LaneForm {
        TIMES,
        TRANSPOSED,
        GRAM
    }
}
