package dev.reprise.device.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.reprise.Simulator;
import dev.reprise.device.DeviceException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import jcuda.Pointer;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.JCudaDriver;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The simulator catches each kind of fault that it claims to. */
@Tag("simulated")
@ExtendWith(Simulator.class)
class SimulatorTest {
    private static final String SOURCE = """
    #include "common.cuh"
    KERNEL fill(double *out, int count) { FOR_EACH(k, count) { out[k] = 7; } }
    KERNEL diverge() { if (threadIdx.x < 5) { __syncthreads(); } }
    KERNEL unset(double *out) {
      __shared__ double values[2];
      if (threadIdx.x == 0) { values[out[0] > 999] = 1; out[0] = values[1]; }
    }
    KERNEL all_store(double *out) { if (threadIdx.x == 0) { out[0] = blockIdx.x; } }
    KERNEL all_add(double *out) { out[0] += 1; }
    KERNEL gather_stored(double *out) { if (threadIdx.x < 9) { out[threadIdx.x] = out[threadIdx.x + 1]; } }
    KERNEL across_blocks(double *out) {
      if (threadIdx.x == 0) { out[blockIdx.x] = 1; }
      __syncthreads();
      if (threadIdx.x == 1) { out[2 + blockIdx.x] = out[1]; }
    }
    KERNEL count_and_read(int *out) { atomicAdd(out, 1); if (threadIdx.x == 255) { out[1] = out[0]; } }
    KERNEL flag(double *out) { __shared__ int seen; seen = threadIdx.x; __syncthreads(); if (threadIdx.x == 0) { out[blockIdx.x] = seen; } }
    KERNEL pass_on(double *out, int barrier) {
      __shared__ double values[THREADS];
      values[threadIdx.x] = 1;
      if (barrier) { __syncthreads(); }
      if (threadIdx.x == 9) { out[blockIdx.x] = values[8]; }
      atomicAdd((int *)(out + 9), 1);
    }
    """;

    @TempDir
    Path cache;

    private CudaDevice device;
    private WorkQueue queue;
    private CUdeviceptr memory;

    @BeforeEach
    void open() {
        // These kernels are faulty on purpose, and are kept apart from the product's.
        System.setProperty("reprise.cache", cache.toString());
        device = (CudaDevice) CudaDevice.open(Gpu.all().get(0));
        queue = device.queue;
        memory = device.resources.allocate(80, "a test");
    }

    @AfterEach
    void close() {
        device.close();
    }

    private void run(String kernel, int laneGroups, Object... arguments) {
        queue.launch(device.modules.function(SOURCE, kernel, false), 1, laneGroups, arguments);
        queue.await();
    }

    private static void isCaught(String fault, Runnable work) {
        assertThatThrownBy(work::run).isInstanceOf(DeviceException.class);
        assertThat(Simulator.takeFaults()).contains(fault);
    }

    @Test
    void freshMemoryIsPoisoned() {
        assertThat(queue.download(memory, 10)[9]).isNaN();
        queue.clear(memory, 80);
        run("unset", 1, memory);
        assertThat(queue.download(memory, 1)[0]).isNaN();
    }

    @Test
    void aWriteOutOfBounds() {
        run("fill", 1, memory, 10);
        isCaught("writes out of bounds", () -> run("fill", 1, memory, 11));
    }

    @Test
    void aHostPointer() {
        isCaught("host pointer", () -> run("fill", 1, 0x1000L, 1));
    }

    @Test
    void aUseAfterFree() {
        Resources part = device.resources.part();
        CUdeviceptr gone = part.allocate(80, "a test");
        part.close();
        isCaught("after a free", () -> run("fill", 1, gone, 1));
    }

    @Test
    void aMissingWait() {
        run("fill", 1, memory, 10);
        queue.buffer().putDouble(0, 1);
        queue.fetch(memory, 8);
        assertThat(queue.buffer().getDouble(0)).isEqualTo(1);
        queue.await();
        assertThat(queue.buffer().getDouble(0)).isEqualTo(7);
    }

    @Test
    void anAsynchronousCopyFromOrdinaryMemory() {
        isCaught(
                "page-locked",
                () -> Calls.driver(
                        "copy",
                        JCudaDriver.cuMemcpyHtoDAsync(
                                memory, Pointer.to(ByteBuffer.allocateDirect(8)), 8, queue.stream)));
    }

    @Test
    void aWrongLeadingDimension() {
        Blas.Operand right = new Blas.Operand(memory, 3, false);
        isCaught(
                "leading dimension",
                () -> device.blas.multiply(
                        3, 3, 3, new Blas.Operand(memory, 2, false), right, device.staging, false, false));
        isCaught(
                "out of bounds",
                () -> device.blas.multiply(
                        3, 3, 3, new Blas.Operand(memory, 4, false), right, device.staging, false, false));
    }

    @Test
    void aCallOnAThreadWithNoContext() {
        CompletableFuture.runAsync(() -> isCaught("no current context", queue::await))
                .join();
    }

    @Test
    void anIllegalCallDuringCapture() {
        isCaught(
                "illegal during capture",
                () -> queue.capture(device.resources, () -> device.resources.allocate(8, "a test")));
        isCaught("illegal during capture", () -> queue.capture(device.resources, queue::await));
    }

    @Test
    void aLaunchBeyondTheLimits() {
        isCaught("beyond the limits", () -> run("fill", 65_536, memory, 1));
    }

    @Test
    void aBarrierThatSomeThreadsMiss() {
        isCaught("barrier", () -> run("diverge", 1, 0));
    }

    @Test
    void aLeak() {
        assertThatThrownBy(Simulator::assertClean).hasMessageContaining("leaked bytes");
    }

    private void runOnTwoBlocks(String kernel, Object... arguments) {
        queue.launch(device.modules.function(SOURCE, kernel, false), 2, 1, arguments);
        queue.await();
    }

    @ParameterizedTest
    @CsvSource({
        "all_store,device",
        "all_add,device",
        "gather_stored,device",
        "across_blocks,device",
        "count_and_read,device",
        "flag,shared"
    })
    void aRace(String kernel, String memoryKind) {
        isCaught("race for a word of " + memoryKind, () -> runOnTwoBlocks(kernel, memory));
    }

    @Test
    void aBarrierOrAnAtomicMendsARace() {
        runOnTwoBlocks("pass_on", memory, 1);
        isCaught("race for a word of shared", () -> runOnTwoBlocks("pass_on", memory, 0));
    }
}
