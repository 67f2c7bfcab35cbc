package dev.reprise.device.cuda;

import dev.reprise.device.Algebra;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.RowWeights;
import dev.reprise.device.Stage;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.JCudaDriver;
import org.jspecify.annotations.Nullable;

/** A matrix whose rows lie on several GPUs. The lanes are on the first, and pass from card to card without the host's memory. */
final class SplitMatrix implements CudaOperator, DeviceMatrix {
    private final GpuGroup group;
    private final int[] starts;
    private final List<DeviceMatrix> parts;

    /** Some bytes of the first GPU's memory. */
    private record Region(CUdeviceptr start, long bytes) {}

    /** Prepares a part's work, on its own copies of the inputs. */
    private interface Share {
        Runnable prepare(CudaOperator part, Site site, List<CUdeviceptr> inputs);
    }

    SplitMatrix(GpuGroup group, int[] starts, BiFunction<Integer, CudaDevice, DeviceMatrix> make) {
        this.group = group;
        this.starts = starts;
        parts = onParts(make);
    }

    private <T> List<T> onParts(BiFunction<Integer, CudaDevice, T> job) {
        return group.concurrently(IntStream.range(0, starts.length - 1)
                .<Function<Device, T>>mapToObj(k -> device -> job.apply(k, (CudaDevice) device))
                .toList());
    }

    private void forEachPart(BiConsumer<Integer, CudaDevice> job) {
        onParts((k, device) -> {
            job.accept(k, device);
            return k;
        });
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
    public boolean spansGpus() {
        return true;
    }

    /** A part's rows of a block that has a row for each of the matrix's. */
    private Region rowsOf(CUdeviceptr block, int lanes, int part) {
        long row = (long) Double.BYTES * lanes;
        return new Region(block.withByteOffset(row * starts[part]), row * (starts[part + 1] - starts[part]));
    }

    @Override
    public Runnable product(Site site, Stage.Product stage) {
        long values = (long) columns() * site.lanes();
        Share product = (part, own, inputs) -> part.product(
                own,
                new Stage.Product(part, stage.transposed(), stage.input(), stage.output(), false, stage.fewNonZeros()));
        return stage.transposed()
                ? summed(site, k -> List.of(rowsOf(site.input(), site.lanes(), k)), values, false, product)
                : spread(
                        site,
                        k -> List.of(new Region(site.input(), Double.BYTES * values)),
                        k -> rowsOf(site.output(), site.lanes(), k),
                        product);
    }

    @Override
    public Runnable fill(CudaSetGrams grams, Site site, CudaSetGrams.Sets sets) {
        long bytes = (long) Double.BYTES * grams.rows() * site.lanes();
        return summed(
                site,
                k -> List.of(
                        rowsOf(site.input(), site.lanes(), k),
                        new Region(sets.columns(), bytes),
                        new Region(sets.centres(), bytes),
                        new Region(sets.units(), bytes)),
                grams.entries(),
                grams.single,
                (part, own, inputs) ->
                        part.fill(grams, own, new CudaSetGrams.Sets(inputs.get(1), inputs.get(2), inputs.get(3))));
    }

    /** The parts' results, each of so many values, are added in their order into the site's output. */
    private Runnable summed(Site site, IntFunction<List<Region>> inputs, long values, boolean single, Share share) {
        long bytes = (single ? Float.BYTES : Double.BYTES) * values;
        CUdeviceptr results = site.owner().allocate(bytes * parts.size(), "the GPUs' sums");
        Runnable each = spread(site, inputs, k -> new Region(results.withByteOffset(k * bytes), bytes), share);
        Runnable sum = site.device()
                .queue
                .launching(
                        site.device().modules.shipped("lanes.cu", "add_parts", single),
                        WorkQueue.blocks(values),
                        1,
                        values,
                        parts.size(),
                        results,
                        site.output());
        return () -> {
            each.run();
            sum.run();
        };
    }

    private Runnable spread(Site site, IntFunction<List<Region>> inputs, IntFunction<Region> output, Share share) {
        Gpu home = site.device().gpu;
        List<Resources> owners = onParts((k, device) -> device.resources.part());
        site.owner().onClose(() -> forEachPart((k, device) -> owners.get(k).close()));
        List<Runnable> shares = onParts((k, device) -> {
            List<Region> given = inputs.apply(k);
            Region result = output.apply(k);
            List<CUdeviceptr> copies = given.stream()
                    .map(region -> owners.get(k).allocate(region.bytes, "a GPU's share of the lanes"))
                    .toList();
            CUdeviceptr own = owners.get(k).allocate(result.bytes, "a GPU's share of the lanes");
            Runnable work = share.prepare(
                    (CudaOperator) parts.get(k),
                    new Site(device, owners.get(k), copies.get(0), own, site.lanes()),
                    copies);
            return () -> {
                IntStream.range(0, copies.size())
                        .forEach(i ->
                                copy(device, copies.get(i), device.gpu, given.get(i).start, home, given.get(i).bytes));
                work.run();
                copy(device, result.start, home, own, device.gpu, result.bytes);
                device.queue.await();
            };
        });
        return () -> {
            site.device().queue.await();
            forEachPart((k, device) -> shares.get(k).run());
        };
    }

    private static void copy(CudaDevice by, CUdeviceptr to, Gpu toGpu, CUdeviceptr from, Gpu fromGpu, long bytes) {
        Calls.driver(
                "cuMemcpyPeerAsync",
                JCudaDriver.cuMemcpyPeerAsync(to, toGpu.context(), from, fromGpu.context(), bytes, by.queue.stream));
    }

    /** Each GPU measures its rows, and the host joins their moments. */
    @Override
    public Algebra.FoldMoments moments(CudaDevice first, RowWeights rows) {
        int folds = rows.foldCount() + 1;
        List<List<Moments>> shares = onParts((k, device) -> {
            int[] foldOf = rows.folds();
            RowWeights own = new RowWeights(
                    starts[k + 1] - starts[k],
                    share(rows.weights(), k),
                    foldOf == null ? null : Arrays.copyOfRange(foldOf, starts[k], starts[k + 1]),
                    rows.foldCount());
            try (Algebra.FoldMoments found = device.algebra().moments(parts.get(k), own)) {
                return IntStream.range(0, folds)
                        .mapToObj(fold -> {
                            double[] squares = found.squares().column(fold);
                            return new Moments(
                                    own.rows(),
                                    squares[columns()],
                                    Arrays.copyOf(found.means().column(fold), columns()),
                                    Arrays.copyOf(squares, columns()),
                                    found.counts());
                        })
                        .toList();
            }
        });
        List<Moments> all = IntStream.range(0, folds)
                .mapToObj(fold -> shares.stream()
                        .map(share -> share.get(fold))
                        .reduce(Moments::plus)
                        .orElseThrow())
                .toList();
        CudaStore means = CudaStore.of(first, columns() + 1, folds);
        CudaStore squares = CudaStore.of(first, columns() + 1, folds);
        first.queue.upload(
                means.values(),
                Vectors.of(columns() * folds, k -> all.get(k % folds).means()[k / folds]));
        first.queue.upload(
                squares.values(),
                Vectors.of(
                        (columns() + 1) * folds,
                        k -> k / folds < columns()
                                ? all.get(k % folds).squares()[k / folds]
                                : all.get(k % folds).weight()));
        return new Algebra.FoldMoments(means, squares, all.get(0).counts());
    }

    private double @Nullable [] share(double @Nullable [] vector, int part) {
        return vector == null ? null : Arrays.copyOfRange(vector, starts[part], starts[part + 1]);
    }

    @Override
    public DeviceMatrix select(int[] columns) {
        return new SplitMatrix(group, starts, (k, device) -> parts.get(k).select(columns));
    }

    @Override
    public double[][] gram(int[] columns, double[] centres, int known, double @Nullable [] weights) {
        List<double[][]> shares = onParts((k, device) -> parts.get(k).gram(columns, centres, known, share(weights, k)));
        shares.stream().skip(1).forEach(share -> Vectors.addTo(shares.get(0), share));
        return shares.get(0);
    }

    @Override
    public void close() {
        forEachPart((k, device) -> parts.get(k).close());
    }
}
