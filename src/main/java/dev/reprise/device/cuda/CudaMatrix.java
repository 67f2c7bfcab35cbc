package dev.reprise.device.cuda;

import dev.reprise.device.DeviceMatrix;
import jcuda.driver.CUdeviceptr;

/** A matrix in a GPU's memory. */
interface CudaMatrix extends DeviceMatrix {
    /** Makes what a product needs, and returns the calls that queue it. */
    Runnable product(
            CudaDevice on, Resources owner, boolean transposed, CUdeviceptr input, CUdeviceptr output, int lanes);
}
