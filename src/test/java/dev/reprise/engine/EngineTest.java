package dev.reprise.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.device.Algebra;
import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DeviceOperator;
import dev.reprise.device.Speeds;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.glm.Coordinates;
import dev.reprise.glm.ElasticNet;
import dev.reprise.glm.Observations;
import dev.reprise.glm.QuadraticLoss;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.family.Gaussian;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.NonZeros;
import dev.reprise.method.Acg;
import dev.reprise.method.Bundle;
import dev.reprise.method.Fista;
import dev.reprise.method.HalpernPrimalDual;
import dev.reprise.method.Method;
import dev.reprise.method.Nesta;
import dev.reprise.method.PrimalDual;
import dev.reprise.method.Smoothing;
import dev.reprise.method.Subgradient;
import dev.reprise.method.Tseng;
import dev.reprise.method.Universal;
import dev.reprise.problem.Composite;
import dev.reprise.problem.Moduli;
import dev.reprise.problem.Problems;
import dev.reprise.problem.SqrtLassoProblems;
import dev.reprise.restart.DynamicRestart;
import dev.reprise.restart.GradientRestart;
import dev.reprise.restart.Ladder;
import dev.reprise.restart.Scheme;
import dev.reprise.restart.SyncRestart;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EngineTest {
    private final Device device = new CpuDevice(Kernels.scalar(), 1);
    private final Sample sample = Sample.correlated(1, 60, 40, 0.5);
    private final double[] lambdas = {20, 9, 4, 1, 0.5, 0.2};
    private final DeviceMatrix matrix = device.load(new DenseMatrix(sample.rows(), 40));
    private final Problems problems = new RegressionProblems(
            new QuadraticLoss.OfRows(
                    new Gaussian(),
                    new Observations(
                                    new DenseMatrix(sample.rows(), sample.rows()[0].length),
                                    new double[][] {sample.y()},
                                    null,
                                    null,
                                    0)
                            .load(device)),
            new Coordinates(
                    all(0),
                    all(1),
                    new ElasticNet(all(1), all(0), all(Double.NEGATIVE_INFINITY), all(Double.POSITIVE_INFINITY))),
            List.of(Response.ofScale(100)),
            new int[6],
            lambdas);
    private final double lipschitz = Spectrum.squaredNorm(device, matrix, 1e-6);
    private final Scheme dynamic = new DynamicRestart(Ladder.geometric(1e-18, 2, 1e3), 1);

    private static double[][] all(double value) {
        return new double[][] {DoubleStream.generate(() -> value).limit(40).toArray()};
    }

    @Test
    void everyMethodsBatchedLanesFollowTheIteratesOfLoneOnes() {
        Composite composite = new SqrtLassoProblems(
                matrix,
                new double[][] {sample.y()},
                new int[3],
                new double[] {3, 1, 0.3},
                new Moduli(all(1)[0], false));
        Ladder ladder = Ladder.geometric(0.01, 4, 10);
        List<Function<Steps, Method>> methods = List.of(
                steps -> new Tseng(steps, problems, lipschitz / 9),
                steps -> new Universal(steps, composite, 1),
                steps -> new Subgradient(steps, composite, null),
                steps -> new Smoothing(steps, composite, lipschitz),
                steps -> new Nesta(steps, composite, lipschitz),
                steps -> new PrimalDual(steps, composite, lipschitz),
                steps -> new HalpernPrimalDual(steps, composite, lipschitz),
                steps -> new Acg(steps, problems, lipschitz, 10 / lipschitz),
                steps -> new Bundle(steps, composite, accuracy -> 0.01));
        for (Function<Steps, Method> method : methods) {
            Function<IntStream, List<Outcome>> solve = chosen -> Engine.run(
                    device,
                    method,
                    chosen.mapToObj(k -> new Task(k, null, new SyncRestart(ladder, true, true), new Goal(0, 30)))
                            .toList(),
                    new Watch(1e9, () -> false, unused -> {}));
            List<Outcome> together = solve.apply(IntStream.range(0, 3));
            for (int k = 0; k < 3; k++) {
                assertThat(Sample.norm(together.get(k).point())).isPositive();
                assertThat(together.get(k).point())
                        .containsExactly(solve.apply(IntStream.of(k)).get(0).point(), within(1e-11));
            }
        }
    }

    private List<Outcome> run(Device on, double estimate, Scheme scheme, double tolerance, long rounds, int... chosen) {
        List<Task> tasks = Arrays.stream(chosen)
                .mapToObj(k -> new Task(k, null, scheme, new Goal(tolerance, rounds)))
                .toList();
        return Engine.run(
                on, steps -> new Fista(steps, problems, estimate), tasks, new Watch(1e9, () -> false, unused -> {}));
    }

    @Test
    void aBatchedLaneFollowsTheIteratesOfALoneOne() {
        List<Outcome> together = run(device, lipschitz, dynamic, 0, 25, 0, 1, 2, 3, 4, 5);
        for (int k = 0; k < lambdas.length; k++) {
            assertThat(together.get(k).point())
                    .containsExactly(
                            run(device, lipschitz, dynamic, 0, 25, k).get(0).point(), within(1e-12));
        }
    }

    @Test
    void retiredLanesAreRefilledFromTheQueue() {
        Recording small = new Recording(device, 9000);
        List<Outcome> waves = run(small, lipschitz, new GradientRestart(0), 1e-9, 5000, 0, 1, 2, 3, 4, 5);
        List<Outcome> whole = run(device, lipschitz, new GradientRestart(0), 1e-9, 5000, 0, 1, 2, 3, 4, 5);
        assertThat(Collections.max(small.widths)).isBetween(2, 3);
        for (int k = 0; k < lambdas.length; k++) {
            assertThat(waves.get(k).ending()).isEqualTo(Ending.CONVERGED);
            assertThat(waves.get(k).point()).containsExactly(whole.get(k).point(), within(1e-12));
        }
    }

    @Test
    void twinCopiesShareALane() {
        Recording recording = new Recording(device, 1 << 30);
        Outcome outcome = run(recording, lipschitz, dynamic, 1e-9, 5000, 5).get(0);
        assertThat(outcome.ending()).isEqualTo(Ending.CONVERGED);
        assertThat(2L * recording.widths.stream().mapToLong(width -> width).sum())
                .isLessThan(outcome.work().iterations());
    }

    @Test
    void aStepThatIsFarTooLongRecovers() {
        Outcome right =
                run(device, lipschitz, new GradientRestart(0), 1e-10, 5000, 4).get(0);
        Outcome wrong = run(device, lipschitz / 1e6, new GradientRestart(0), 1e-10, 5000, 4)
                .get(0);
        assertThat(wrong.ending()).isEqualTo(Ending.CONVERGED);
        assertThat(wrong.work().rounds()).isLessThan(2 * right.work().rounds());
        assertThat(wrong.point()).containsExactly(right.point(), within(1e-7));
    }

    /** Caps the memory for lanes, and notes each round's width. */
    private static final class Recording implements Device {
        final List<Integer> widths = new ArrayList<>();
        private final Device inner;
        private final long bytes;

        Recording(Device inner, long bytes) {
            this.inner = inner;
            this.bytes = bytes;
        }

        @Override
        public String name() {
            return inner.name();
        }

        @Override
        public Speeds speeds() {
            return Speeds.CPU;
        }

        @Override
        public DeviceMatrix load(Matrix given) {
            return inner.load(given);
        }

        @Override
        public DeviceOperator fourier(int height, int width) {
            return inner.fourier(height, width);
        }

        @Override
        public <T> List<T> concurrently(List<Function<Device, T>> jobs) {
            return inner.concurrently(jobs);
        }

        @Override
        public Algebra algebra() {
            throw new UnsupportedOperationException();
        }

        @Override
        public long bytesBeside(long dataBytes) {
            return 0;
        }

        @Override
        public long bytesForLanes() {
            return bytes;
        }

        @Override
        public long workBytesPerLane(Steps steps) {
            return 0;
        }

        @Override
        public void close() {}

        @Override
        public Batch allocate(Steps steps, int lanes) {
            Batch batch = inner.allocate(steps, lanes);
            return new Batch() {
                @Override
                public List<NonZeros> readNonZeros(Block block, int[] lanes, int[] counts) {
                    throw new UnsupportedOperationException();
                }

                @Override
                public void run(int width, int[] repeats) {
                    widths.add(width);
                    batch.run(width);
                }

                @Override
                public void copy(Block block, int count, DeviceMatrix to, int firstColumn) {
                    throw new UnsupportedOperationException();
                }

                @Override
                public void write(Block block, int first, double[]... vectors) {
                    batch.write(block, first, vectors);
                }

                @Override
                public double[][] read(Block block, int first, int count) {
                    return batch.read(block, first, count);
                }

                @Override
                public void fill(Block block, double[] values, int first) {
                    batch.fill(block, values, first);
                }

                @Override
                public double[] contents(Block block) {
                    return batch.contents(block);
                }

                @Override
                public void close() {
                    batch.close();
                }
            };
        }
    }
}
