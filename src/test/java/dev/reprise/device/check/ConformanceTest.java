package dev.reprise.device.check;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.reprise.Simulator;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceException;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cuda.CudaDevice;
import dev.reprise.device.cuda.Gpu;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.extension.ExtendWith;
import org.opentest4j.TestAbortedException;

class ConformanceTest {
    private static Stream<DynamicTest> suite(Supplier<Device> devices) {
        return Check.all().stream()
                .map(check -> DynamicTest.dynamicTest(check.name(), () -> {
                    try (Device device = devices.get()) {
                        check.body().accept(device);
                    }
                }));
    }

    @TestFactory
    Stream<DynamicTest> scalarKernelsConform() {
        return suite(() -> new CpuDevice(Kernels.scalar(), 1));
    }

    @TestFactory
    Stream<DynamicTest> vectorKernelsConform() {
        assertThat(Kernels.vectorModuleMissing()).isFalse();
        return suite(() -> new CpuDevice(Kernels.fastest(), 3));
    }

    /** Real ones, where there are any. */
    @TestFactory
    Stream<DynamicTest> everyGpuConforms() {
        return Gpu.present()
                ? suiteOnEach(() -> {
                    Gpu.libraries();
                    return Gpu.all();
                })
                : Stream.empty();
    }

    /** Many containers have NVIDIA's device files and no driver. */
    private static Stream<DynamicTest> suiteOnEach(Supplier<List<Gpu>> gpus) {
        try {
            return gpus.get().stream().flatMap(gpu -> suite(() -> CudaDevice.open(gpu)));
        } catch (DeviceException unusable) {
            return Assumptions.abort("no usable GPU: " + unusable.getMessage());
        }
    }

    @Test
    void aGpuWithNoDriverIsSkippedWithTheReason() {
        assertThatThrownBy(() -> suiteOnEach(() -> {
                    throw new DeviceException("the NVIDIA driver cannot be loaded");
                }))
                .isInstanceOf(TestAbortedException.class)
                .hasMessageContaining("driver cannot be loaded");
    }

    @Tag("simulated")
    @ExtendWith(Simulator.class)
    @TestFactory
    Stream<DynamicTest> theSimulatedGpuConforms() {
        return suite(() -> CudaDevice.open(Gpu.all().get(0)));
    }

    @Test
    void aWrongValueFailsItsCheck() {
        assertThatThrownBy(() -> Check.expect("sum", 1 + 1e-12, 1, 10)).hasMessageContaining("sum gave");
        assertThatThrownBy(() -> Check.expect("sum", Double.NaN, 1, 10)).isInstanceOf(DeviceException.class);
    }
}
