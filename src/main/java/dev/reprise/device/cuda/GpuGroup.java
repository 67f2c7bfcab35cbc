package dev.reprise.device.cuda;

import dev.reprise.device.Algebra;
import dev.reprise.device.Batch;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DeviceOperator;
import dev.reprise.device.Jobs;
import dev.reprise.device.Speeds;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Matrix;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Several GPUs that each hold a copy of every matrix, so that independent lanes can be shared among them. */
public final class GpuGroup implements Device {
    private final Resources resources;
    final CudaDevice first;
    private final List<Gpu> gpus;
    /** Job k runs on the thread k − 1, and on the GPU k modulo their number. */
    private final List<DeviceThread> threads = new ArrayList<>();

    private GpuGroup(List<Gpu> gpus, Resources resources) {
        this.gpus = gpus;
        this.resources = resources;
        first = CudaDevice.open(gpus.get(0));
        resources.onClose(first::close);
        grow(gpus.size());
    }

    public static GpuGroup open(List<Gpu> gpus) {
        Resources resources = new Resources();
        try {
            return new GpuGroup(gpus, resources);
        } catch (RuntimeException failure) {
            try (resources) {
                throw failure;
            }
        }
    }

    private void grow(int jobs) {
        while (threads.size() < jobs - 1) {
            threads.add(new DeviceThread(gpus.get((threads.size() + 1) % gpus.size()), resources));
        }
    }

    @Override
    public String name() {
        return gpus.stream().map(gpu -> Integer.toString(gpu.ordinal())).collect(Collectors.joining(",", "cuda:", ""));
    }

    @Override
    public int members() {
        return gpus.size();
    }

    @Override
    public <T> List<T> concurrently(List<Function<Device, T>> jobs) {
        grow(jobs.size());
        return Jobs.alongside(
                () -> jobs.get(0).apply(first),
                IntStream.range(1, jobs.size())
                        .mapToObj(k -> threads.get(k - 1).submit(jobs.get(k)))
                        .toList());
    }
    /** Runs a job on each GPU, with its place in the group. */
    public <T> List<T> onEach(BiFunction<Integer, Device, T> job) {
        return concurrently(IntStream.range(0, gpus.size())
                .<Function<Device, T>>mapToObj(k -> device -> job.apply(k, device))
                .toList());
    }

    @Override
    public Speeds speeds() {
        return first.speeds();
    }

    @Override
    public DeviceMatrix load(Matrix matrix) {
        return new Replicas(this, onEach((k, device) -> device.load(matrix)));
    }

    @Override
    public void serveManySolves() {
        onEach((k, device) -> {
            device.serveManySolves();
            return k;
        });
    }

    @Override
    public DeviceOperator fourier(int height, int width) {
        return first.fourier(height, width);
    }

    /** The first GPU's. A job that runs on another has that one's own. */
    @Override
    public Algebra algebra() {
        return first.algebra();
    }

    @Override
    public long bytesBeside(long dataBytes) {
        return Collections.min(onEach((k, device) -> device.bytesBeside(dataBytes)));
    }

    @Override
    public long bytesForLanes() {
        return Collections.min(onEach((k, device) -> device.bytesForLanes()));
    }

    @Override
    public long workBytesPerLane(Steps steps) {
        return first.workBytesPerLane(steps);
    }

    @Override
    public int stepsPerLaunch(long values) {
        return first.stepsPerLaunch(values);
    }

    @Override
    public Batch allocate(Steps steps, int lanes) {
        return first.allocate(steps, lanes);
    }

    @Override
    public void close() {
        resources.close();
    }

    private record Replicas(GpuGroup group, List<DeviceMatrix> copies) implements CudaOperator, DeviceMatrix {
        @Override
        public int rows() {
            return copies.get(0).rows();
        }

        @Override
        public int columns() {
            return copies.get(0).columns();
        }

        @Override
        public Runnable product(Site site, Stage.Product stage) {
            return on(site.device().gpu).product(site, stage);
        }

        @Override
        public CudaOperator on(Gpu gpu) {
            return (CudaOperator) copies.get(group.gpus.indexOf(gpu));
        }

        @Override
        public DeviceMatrix select(int[] columns) {
            return new Replicas(group, group.onEach((k, device) -> copies.get(k).select(columns)));
        }

        @Override
        public double[][] gram(int[] columns, double[] centres, int known, double @Nullable [] weights) {
            return copies.get(0).gram(columns, centres, known, weights);
        }

        @Override
        public void close() {
            group.onEach((k, device) -> {
                copies.get(k).close();
                return k;
            });
        }
    }
}
