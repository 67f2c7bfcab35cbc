package dev.reprise.device.cuda;

import dev.reprise.device.Algebra;
import dev.reprise.device.DeviceOperator;
import dev.reprise.device.RowWeights;
import dev.reprise.device.Stage;
import java.util.function.Function;
import jcuda.driver.CUdeviceptr;

/** A map that a GPU can apply. */
interface CudaOperator extends DeviceOperator {
    /** Makes what a product needs, and returns the calls that queue it. */
    Runnable product(Site site, Stage.Product stage);

    /** Where a product runs, who owns its scratch, and its blocks. */
    record Site(CudaDevice device, Resources owner, CUdeviceptr input, CUdeviceptr output, int lanes) {
        /** Wraps a product of single-precision blocks in the conversions from and to this site's. */
        Runnable inSingle(int inputRows, int outputRows, Function<Site, Runnable> product) {
            long inputs = (long) inputRows * lanes;
            long outputs = (long) outputRows * lanes;
            Site narrow = new Site(
                    device,
                    owner,
                    owner.allocate(Float.BYTES * inputs, "rounded lanes"),
                    owner.allocate(Float.BYTES * outputs, "rounded lanes"),
                    lanes);
            Runnable before = device.rounding(input, narrow.input, inputs);
            Runnable middle = product.apply(narrow);
            Runnable after = device.widening(narrow.output, output, outputs);
            return () -> {
                before.run();
                middle.run();
                after.run();
            };
        }
    }

    /** The copy that lies on a GPU. */
    default CudaOperator on(Gpu gpu) {
        return this;
    }

    /** Whether its work waits for other GPUs, and so cannot be part of a graph. */
    default boolean spansGpus() {
        return false;
    }

    /** It must be a matrix. */
    default Algebra.FoldMoments moments(CudaDevice device, RowWeights rows) {
        return CudaMoments.of(device, this, rows);
    }

    /** The calls that fill Gram matrices from its columns. It must be a dense matrix. */
    default Runnable fill(CudaSetGrams grams, Site site, CudaSetGrams.Sets sets) {
        return grams.fill((CudaDense) this, site, sets);
    }
}
