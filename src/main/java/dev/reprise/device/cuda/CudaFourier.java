package dev.reprise.device.cuda;

import dev.reprise.device.Stage;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;

/** The Fourier transform by a kernel: along the rows, then along the columns. */
record CudaFourier(int height, int width) implements CudaOperator {
    @Override
    public int rows() {
        return 2 * height * width;
    }

    @Override
    public int columns() {
        return rows();
    }

    @Override
    public Runnable product(Site site, Stage.Product stage) {
        CUfunction kernel = site.device().modules.shipped("fourier.cu", "transform_axis", false);
        CUdeviceptr between = site.owner().allocate((long) Double.BYTES * rows() * site.lanes(), "a Fourier transform");
        int blocks = WorkQueue.blocks((long) height * width * site.lanes());
        double sign = stage.transposed() ? 1 : -1;
        int left = radices(width).size() + radices(height).size();
        List<Runnable> steps = new ArrayList<>();
        CUdeviceptr from = site.input();
        for (boolean across : new boolean[] {true, false}) {
            int length = across ? width : height;
            CUdeviceptr roots = roots(site, length);
            int done = 1;
            for (int radix : radices(length)) {
                CUdeviceptr to = --left % 2 == 0 ? site.output() : between;
                steps.add(site.device()
                        .queue
                        .launching(
                                kernel,
                                blocks,
                                1,
                                across ? height : 1L,
                                length,
                                across ? 1L : width,
                                site.lanes(),
                                done,
                                radix,
                                roots,
                                sign,
                                from,
                                to));
                from = to;
                done *= radix;
            }
        }
        return () -> steps.forEach(Runnable::run);
    }

    /** Factors of a length: at most 8, but for larger primes. */
    private static List<Integer> radices(int length) {
        List<Integer> radices = new ArrayList<>();
        for (int rest = length; rest > 1 || radices.isEmpty(); rest /= radices.get(radices.size() - 1)) {
            int whole = rest;
            radices.add(IntStream.concat(IntStream.of(8, 7, 6, 5, 4, 3, 2), IntStream.rangeClosed(9, rest))
                    .filter(radix -> whole % radix == 0)
                    .findFirst()
                    .orElse(1));
        }
        return radices;
    }

    private static CUdeviceptr roots(Site site, int length) {
        double[] roots = new double[2 * length];
        for (int k = 0; k < length; k++) {
            roots[2 * k] = StrictMath.cos(2 * Math.PI * k / length);
            roots[2 * k + 1] = StrictMath.sin(2 * Math.PI * k / length);
        }
        return site.device().upload(site.owner(), roots);
    }

    @Override
    public void close() {}
}
