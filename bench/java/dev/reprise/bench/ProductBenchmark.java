package dev.reprise.bench;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.DenseMatrix;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** Products with a matrix of 2,000 columns. {@code bench/kernels.py} sets them beside OpenBLAS. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 3, time = 300, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 5, time = 200, timeUnit = TimeUnit.MILLISECONDS)
@Fork(
        value = 1,
        jvmArgsPrepend = {
            "--add-modules=jdk.incubator.vector",
            "-Djdk.incubator.vector.VECTOR_ACCESS_OOB_CHECK=0",
            "-XX:+UseSerialGC",
            "-XX:+UseTransparentHugePages"
        })
public class ProductBenchmark {
    private static final int COLUMNS = 2000;

    /** N lanes of A·x, TN lanes of Aᵀ·r, or the Gram matrix. */
    @Param({"1", "16", "64", "256", "T1", "T16", "T64", "T256", "gram"})
    public String product;

    @Param("4000")
    public int rows;

    @Param({"1", "2"})
    public int threads;

    private Device device;
    private Runnable work;

    @Setup
    public void prepare() {
        device = new CpuDevice(Kernels.fastest(), threads);
        SplittableRandom random = new SplittableRandom(1);
        double[][] values = new double[rows][];
        for (int k = 0; k < values.length; k++) {
            values[k] = random.doubles(COLUMNS).toArray();
        }
        DeviceMatrix matrix = device.load(new DenseMatrix(values, COLUMNS));
        if (product.equals("gram")) {
            work = () -> matrix.gram(IntStream.range(0, COLUMNS).toArray(), new double[COLUMNS], 0, null);
            return;
        }
        boolean transposed = product.startsWith("T");
        int lanes = Integer.parseInt(product.replace("T", ""));
        Steps steps = new Steps();
        Block input = steps.state(transposed ? rows : COLUMNS);
        steps.hold(transposed ? matrix.transposedTimes(steps, input) : matrix.times(steps, input));
        Batch batch = steps.open(device, lanes);
        for (int lane = 0; lane < lanes; lane++) {
            batch.write(input, lane, random.doubles(input.rows()).toArray());
        }
        work = () -> batch.run(lanes);
    }

    @Benchmark
    public void multiply() {
        work.run();
    }

    @TearDown
    public void release() {
        device.close();
    }
}
