package dev.reprise.device;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One kernel or library call of a round. */
public sealed interface Stage {
    /** Instructions run in order at every row and lane, in one sweep over memory. */
    record Pass(int rows, List<Instruction> instructions) implements Stage {}

    /** output = A·input, or Aᵀ·input. */
    record Product(DeviceMatrix matrix, boolean transposed, Block input, Block output) implements Stage {}

    /**
     * Column c of {@code to} becomes column {@code source[c]} of {@code from}. Every read comes before any write, so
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
}
