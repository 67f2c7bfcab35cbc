package dev.reprise.device.cuda;

import dev.reprise.device.Stage;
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
        CUdeviceptr across = roots(site, width);
        CUdeviceptr down = roots(site, height);
        int blocks = WorkQueue.blocks((long) height * width * site.lanes());
        double sign = stage.transposed() ? 1 : -1;
        return () -> {
            site.device()
                    .queue
                    .launch(
                            kernel,
                            blocks,
                            1,
                            (long) height,
                            width,
                            1L,
                            site.lanes(),
                            across,
                            sign,
                            site.input(),
                            between);
            site.device()
                    .queue
                    .launch(
                            kernel,
                            blocks,
                            1,
                            1L,
                            height,
                            (long) width,
                            site.lanes(),
                            down,
                            sign,
                            between,
                            site.output());
        };
    }

    private static CUdeviceptr roots(Site site, int length) {
        double[] roots = new double[2 * length];
        for (int k = 0; k < length; k++) {
            roots[2 * k] = StrictMath.cos(2 * Math.PI * k / length) / Math.sqrt(length);
            roots[2 * k + 1] = StrictMath.sin(2 * Math.PI * k / length) / Math.sqrt(length);
        }
        return site.device().upload(site.owner(), roots);
    }

    @Override
    public void close() {}
}
