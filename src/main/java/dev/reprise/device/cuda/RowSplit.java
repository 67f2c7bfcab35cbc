package dev.reprise.device.cuda;

import dev.reprise.device.Algebra;
import dev.reprise.device.Batch;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceException;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DeviceOperator;
import dev.reprise.device.Expr;
import dev.reprise.device.HostFunction;
import dev.reprise.device.Speeds;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Several GPUs that each hold some rows of every matrix. They do the products, and the host keeps the lanes. */
public final class RowSplit implements Device {
    /** The lanes that one product takes at a time. */
    private static final int WAVE = 16;

    private final GpuGroup group;
    private final Device host;
    /** The caller closes the two. */
    public RowSplit(GpuGroup group, Device host) {
        this.group = group;
        this.host = host;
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
    public boolean holdsRows() {
        return false;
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
        return new Split(starts, (k, device) -> device.load(matrix.slice(starts[k], starts[k + 1])));
    }

    @Override
    public DeviceOperator fourier(int height, int width) {
        return host.fourier(height, width);
    }

    @Override
    public <T> List<T> concurrently(List<Function<Device, T>> jobs) {
        throw new DeviceException("the scheme async cannot run on a matrix that is split among GPUs; use sync");
    }

    @Override
    public Algebra algebra() {
        return host.algebra();
    }

    /** Each GPU also needs room for its rows' Gram matrix. */
    @Override
    public long bytesBeside(long dataBytes) {
        return Math.min(host.bytesBeside(dataBytes), 2 * group.bytesBeside(dataBytes));
    }

    @Override
    public long bytesForLanes() {
        return Math.min(host.bytesForLanes(), group.bytesForLanes());
    }

    @Override
    public long workBytesPerLane(Steps steps) {
        return host.workBytesPerLane(steps);
    }

    @Override
    public Batch allocate(Steps steps, int lanes) {
        return host.allocate(steps, lanes);
    }

    @Override
    public void close() {}

    private final class Split implements DeviceMatrix {
        private final int[] starts;
        private final List<DeviceMatrix> parts;
        private final Map<Boolean, List<VectorMap>> multipliers = new HashMap<>();

        Split(int[] starts, BiFunction<Integer, Device, DeviceMatrix> make) {
            this.starts = starts;
            parts = onParts(starts, make);
        }

        private <T> List<T> onParts(int[] bounds, BiFunction<Integer, Device, T> job) {
            return group.concurrently(IntStream.range(0, bounds.length - 1)
                    .<Function<Device, T>>mapToObj(k -> device -> job.apply(k, device))
                    .toList());
        }

        @Override
        public int rows() {
            return starts[parts.size()];
        }

        @Override
        public int columns() {
            return parts.get(0).columns();
        }

        @Override
        public Expr times(Steps steps, Expr x) {
            return steps.call(
                    x, rows(), List.of(), List.of(), (input, output, width) -> multiply(false, input, output, width));
        }

        @Override
        public Expr transposedTimes(Steps steps, Expr r) {
            return steps.call(
                    r, columns(), List.of(), List.of(), (input, output, width) -> multiply(true, input, output, width));
        }

        private void multiply(boolean transposed, double[] input, double[] output, int width) {
            List<VectorMap> ready = multipliers.computeIfAbsent(
                    transposed,
                    unused -> onParts(
                            starts,
                            (k, device) -> transposed
                                    ? VectorMap.of(device, parts.get(k).rows(), parts.get(k)::transposedTimes, WAVE)
                                    : VectorMap.of(device, columns(), parts.get(k)::times, WAVE)));
            double[][] lanes = IntStream.range(0, width)
                    .mapToObj(lane -> HostFunction.lane(input, transposed ? rows() : columns(), width, lane))
                    .toArray(double[][]::new);
            List<double[][]> shares = onParts(
                    starts,
                    (k, device) -> ready.get(k)
                            .apply(
                                    transposed
                                            ? Arrays.stream(lanes)
                                                    .map(lane -> share(lane, k))
                                                    .toArray(double[][]::new)
                                            : lanes));
            Arrays.fill(output, 0);
            for (int k = 0; k < shares.size(); k++) {
                for (int lane = 0; lane < width; lane++) {
                    double[] share = shares.get(k)[lane];
                    for (int i = 0; i < share.length; i++) {
                        output[((transposed ? 0 : starts[k]) + i) * width + lane] += share[i];
                    }
                }
            }
        }

        private double[] share(double[] vector, int part) {
            return Arrays.copyOfRange(vector, starts[part], starts[part + 1]);
        }

        @Override
        public DeviceMatrix select(int[] columns) {
            return new Split(starts, (k, device) -> parts.get(k).select(columns));
        }

        @Override
        public double[][] gram(int[] columns, double[] centres, int known, double @Nullable [] weights) {
            List<double[][]> shares = onParts(
                    starts,
                    (k, device) ->
                            parts.get(k).gram(columns, centres, known, weights == null ? null : share(weights, k)));
            double[][] total = shares.get(0);
            for (double[][] share : shares.subList(1, shares.size())) {
                for (int i = 0; i < total.length; i++) {
                    for (int j = 0; j < total[i].length; j++) {
                        total[i][j] += share[i][j];
                    }
                }
            }
            return total;
        }

        @Override
        public void close() {
            onParts(starts, (k, device) -> {
                multipliers.values().forEach(each -> each.get(k).close());
                parts.get(k).close();
                return k;
            });
        }
    }
}
