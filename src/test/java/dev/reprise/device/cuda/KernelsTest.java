package dev.reprise.device.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.Simulator;
import dev.reprise.device.Algebra;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.RowWeights;
import dev.reprise.device.VectorMap;
import dev.reprise.device.check.Check;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.PreparedMatrix;
import dev.reprise.fit.Solver;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Route;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** What the kernels and the uploads make of a whole card. */
@Tag("simulated")
@ExtendWith(Simulator.class)
class KernelsTest {
    private static final Solver CUDA = Solver.defaults().device("cuda");

    /** The simulator looks for races in every launch. */
    @Test
    void everyShippedKernelRunsUnderTheRaceDetector() throws IOException {
        try (Device device = CudaDevice.open(Gpu.all().get(0))) {
            Stream.concat(Check.quick().stream(), Check.atLength().stream())
                    .forEach(check -> check.body().accept(device));
        }
        Simulator.Setting.DEVICES.set(2);
        try (GpuGroup group = GpuGroup.open(Gpu.all());
                DeviceMatrix split = new RowSplit(group)
                        .load(Matrix.of(Sample.correlated(1, 9, 3, 0).rows(), 3));
                VectorMap map = VectorMap.of(group, split.rows(), split::transposedTimes, 1)) {
            map.apply(new double[split.rows()]);
        }
        List<String> kernels = new ArrayList<>();
        for (File file : new File("kernels").listFiles()) {
            Pattern.compile("(?m)^KERNEL (\\w+)")
                    .matcher(Files.readString(file.toPath()))
                    .results()
                    .forEach(found -> kernels.add(found.group(1)));
        }
        assertThat(kernels)
                .hasSizeGreaterThan(30)
                .filteredOn(kernel -> Simulator.launchesOf(kernel) == 0)
                .isEmpty();
    }

    @Test
    void theMomentsAreTakenWhileTheMatrixIsOnItsWay() {
        Sample sample = Sample.correlated(1, 4000, 700, 0.2);
        RowWeights weights = new RowWeights(
                4000,
                Vectors.of(4000, i -> i == 900 ? 9 : 1 + i % 3),
                IntStream.range(0, 4000).map(i -> 1 + i % 2).toArray(),
                2);
        try (Device device = CudaDevice.open(Gpu.all().get(0), 3);
                Device host = new CpuDevice(Kernels.fastest(), 1)) {
            List<Device.Measured> found = new ArrayList<>();
            assertThat(Simulator.count(() -> found.add(device.loadMeasured(Matrix.of(sample.rows(), 700), weights)))
                            .get(Simulator.Counter.EVENT_WAITS))
                    .isGreaterThan(3);
            Algebra.FoldMoments expected =
                    host.loadMeasured(Matrix.of(sample.rows(), 700), weights).moments();
            for (int fold = 0; fold < 3; fold++) {
                assertThat(found.get(0).moments().means().column(fold))
                        .containsExactly(expected.means().column(fold), within(1e-12));
                assertThat(found.get(0).moments().squares().column(fold))
                        .containsExactly(expected.squares().column(fold), within(1e-8));
            }
        }
    }

    @Test
    void aPreparedMatrixRecordsNoGraphForAFurtherSolve() {
        Sample sample = Sample.correlated(1, 60, 300, 0.3);
        Lasso lasso = Lasso.defaults().lambdaCount(8).lambdaMinRatio(0.3);
        Solver lanes = CUDA.force(Route.RESIDENT_PATH);
        try (PreparedMatrix prepared = PreparedMatrix.of(sample.dense(), lanes)) {
            lasso.solver(lanes).fit(prepared.with(sample.y()));
            lasso.solver(lanes).fit(prepared.with(sample.y()));
            Sample other = sample.withTarget(value -> 3 - 2 * value);
            Map<Simulator.Counter, Long> counts = Simulator.count(() -> assertThat(
                            lasso.solver(lanes).fit(prepared.with(other.y())).fits())
                    .allSatisfy(
                            fit -> assertThat(other.lassoGap(fit, true, true)).isLessThan(1e-6)));
            assertThat(counts)
                    .containsEntry(Simulator.Counter.GRAPH_NODES, 0L)
                    .containsEntry(Simulator.Counter.ALLOCATIONS, 0L);
            assertThat(counts.get(Simulator.Counter.GRAPH_LAUNCHES)).isPositive();
        }
    }
}
