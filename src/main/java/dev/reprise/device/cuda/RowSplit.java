package dev.reprise.device.cuda;

import dev.reprise.device.Algebra;
import dev.reprise.device.Batch;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceException;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DeviceOperator;
import dev.reprise.device.Speeds;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** Several GPUs that each hold some rows of every matrix. They share the products, and the first keeps the lanes. */
public final class RowSplit implements Device {
    private final GpuGroup group;

    /** The caller closes the group. */
    public RowSplit(GpuGroup group) {
        this.group = group;
    }

    @Override
    public String name() {
        return group.name();
    }

    @Override
    public Speeds speeds() {
        return group.speeds();
    }

    @Override
    public DeviceMatrix load(Matrix matrix) {
        int parts = Math.min(group.members(), matrix.rows());
        int[] starts = new int[parts + 1];
        for (int k = 1; k <= parts; k++) {
            starts[k] = (int) ((long) matrix.rows() * k / parts);
            if (matrix instanceof SparseMatrix sparse && k < parts) {
                int found = Arrays.binarySearch(sparse.offsets(), (int) (sparse.entries() * k / parts));
                starts[k] = Math.max(
                        starts[k - 1] + 1, Math.min(matrix.rows() - parts + k, found < 0 ? -found - 1 : found));
            }
        }
        return new SplitMatrix(group, starts, (k, device) -> device.load(matrix.slice(starts[k], starts[k + 1])));
    }

    @Override
    public DeviceOperator fourier(int height, int width) {
        return group.fourier(height, width);
    }

    @Override
    public <T> List<T> concurrently(List<Function<Device, T>> jobs) {
        throw new DeviceException("the scheme async cannot run on a matrix that is split among GPUs; use sync");
    }

    @Override
    public Algebra algebra() {
        return group.algebra();
    }

    @Override
    public long bytesBeside(long dataBytes) {
        return group.bytesBeside(dataBytes);
    }

    @Override
    public long bytesForLanes() {
        return group.bytesForLanes();
    }

    /** Each part has copies of a product's blocks, and the first GPU has room for all their results. */
    @Override
    public long workBytesPerLane(Steps steps) {
        return group.workBytesPerLane(steps)
                + Double.BYTES
                        * steps.stages().stream()
                                .distinct()
                                .mapToLong(stage -> stage instanceof Stage.Product product
                                                && product.matrix() instanceof SplitMatrix split
                                        ? product.vectors()
                                                * (split.rows() / group.members()
                                                        + (group.members() + 1L) * split.columns())
                                        : 0)
                                .sum();
    }

    @Override
    public Batch allocate(Steps steps, int lanes) {
        return group.allocate(steps, lanes);
    }

    @Override
    public void close() {}
}
