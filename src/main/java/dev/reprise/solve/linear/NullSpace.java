package dev.reprise.solve.linear;

import dev.reprise.device.CentredMatrix;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Resident;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The directions that a factored matrix sends to 0, with the orthogonal projection onto them. */
final class NullSpace implements Resident {
    private final DeviceMatrix vectors;
    private final StagedFactor factor;

    private NullSpace(Device device, DeviceMatrix vectors) {
        this.vectors = vectors;
        int[] all = IntStream.range(0, vectors.columns()).toArray();
        try (DeviceMatrix gram = device.algebra()
                .gram(new CentredMatrix(vectors, null, Vectors.of(all.length, k -> 1), null), false, all)) {
            double[] sizes = Arrays.stream(device.algebra().diagonal(gram))
                    .map(Math::sqrt)
                    .toArray();
            factor = new StagedFactor(device, Normal.of(vectors, 0), sizes, sizes)
                    .factor(List.of(), StagedFactor.Stage.of(all, sizes, gram, 0), Double.POSITIVE_INFINITY);
        }
    }

    /** Null if there are none. */
    static @Nullable NullSpace of(Device device, StagedFactor factor) {
        return factor.nullity() == 0 ? null : new NullSpace(device, factor.nullVectors());
    }

    /** Records v's part in this space. A second projection takes what the first one missed. */
    Expr part(Steps steps, Expr v) {
        Expr whole = steps.hold(v);
        Expr first = steps.hold(once(steps, whole));
        return first.plus(once(steps, whole.minus(first)));
    }

    private Expr once(Steps steps, Expr v) {
        return vectors.times(
                steps,
                factor.inverse()
                        .apply(steps, vectors.transposedTimes(steps, v), Expr.of(0))
                        .step());
    }

    @Override
    public void close() {
        factor.close();
        vectors.close();
    }
}
