package dev.reprise.device.cuda;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Simulator;
import dev.reprise.device.Batch;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.device.check.Check;
import dev.reprise.matrix.Vectors;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

@Tag("simulated")
@ExtendWith(Simulator.class)
class CudaDeviceTest {
    /** The simulator gives room only to what is written, so the matrix is filled in two columns alone. */
    @Test
    void indicesPastTwoToTheThirtyFirstAreRight() {
        int rows = 2200;
        int columns = 1_000_000;
        try (CudaDevice device = (CudaDevice) CudaDevice.open(Gpu.all().get(0));
                CudaDense matrix = new CudaDense(device, rows, columns, false)) {
            for (long i = 0; i < rows; i++) {
                device.queue.upload(matrix.values.withByteOffset(8 * ((i + 1) * columns - 2)), new double[] {1, i});
            }
            int[] chosen = {columns - 1, columns - 2};
            assertThat(device.queue.download(((CudaDense) matrix.select(chosen)).values, 2 * rows))
                    .endsWith(rows - 2, 1, rows - 1, 1);
            assertThat(matrix.gram(chosen, new double[2], 1, null)[0]).containsExactly(rows * (rows - 1) / 2.0, rows);
        }
    }

    /** The simulator refuses such a product in one call. Unwritten values are NaN, so only the last row says anything. */
    @Test
    void oneVectorAgainstOverTwoToTheThirtyFirstValuesIsCutIntoPanels() {
        int columns = 1 << 16;
        int rows = (1 << 15) + 1;
        try (CudaDevice device = CudaDevice.open(Gpu.all().get(0));
                CudaDense matrix = new CudaDense(device, rows, columns, false);
                VectorMap product = VectorMap.of(device, columns, matrix::times, 1)) {
            device.queue.upload(matrix.values.withByteOffset(8L * (rows - 1) * columns), Vectors.of(columns, j -> 2));
            assertThat(product.apply(Vectors.of(columns, j -> 1))[0][rows - 1]).isEqualTo(2.0 * columns);
        }
    }

    @Test
    void rowsBeyondAGridsSecondAxisLaunchLegally() {
        int rows = 65_536 * WorkQueue.THREADS + 1;
        Steps steps = new Steps();
        Field total = steps.report(steps.sum(Expr.rowNumber(rows)));
        try (Device device = CudaDevice.open(Gpu.all().get(0));
                Batch batch = steps.open(device, 1)) {
            batch.run(1);
            assertThat(total.get(0)).isEqualTo(rows * (rows - 1.0) / 2);
        }
    }

    @Test
    void aGpuNewerThanTheCompilerGetsPtx(@TempDir Path cache) throws IOException {
        System.setProperty("reprise.cache", cache.toString());
        Simulator.Setting.ARCH.set(120);
        Simulator.Setting.BLAS_MINOR.set(8);
        try (Device device = CudaDevice.open(Gpu.all().get(0))) {
            Check.quick().get(0).body().accept(device);
        }
        assertThat(cache).isDirectoryContaining("glob:**.ptx.gz").isDirectoryNotContaining("glob:**.cubin.gz");
    }

    @Test
    void kernelsAreCachedAndADamagedCacheIsMended(@TempDir Path cache) throws IOException {
        System.setProperty("reprise.cache", cache.toString());
        LongSupplier calls = () -> Simulator.count(() -> {
                    try (Device device = CudaDevice.open(Gpu.all().get(0))) {
                        Check.quick().get(0).body().accept(device);
                    }
                })
                .get(Simulator.Counter.CALLS);
        long cold = calls.getAsLong();
        long warm = calls.getAsLong();
        for (File file : cache.toFile().listFiles()) {
            Files.write(file.toPath(), Arrays.copyOf(Files.readAllBytes(file.toPath()), 200));
        }
        assertThat(calls.getAsLong()).isGreaterThan(warm).isLessThanOrEqualTo(cold);
        assertThat(calls.getAsLong()).isEqualTo(warm);
    }
}
