package dev.reprise.cli;

import dev.reprise.device.DeviceException;
import dev.reprise.fit.Devices;
import dev.reprise.report.Figures;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code reprise devices}. */
@Command(
        name = "devices",
        description = "List the devices, and why one cannot be used.",
        footer = {"", "Examples:", "  reprise devices", "  reprise devices --self-test"})
final class DevicesCommand implements Callable<Integer> {
    private final Terminal terminal;

    @Option(names = "--self-test", description = "Check each device's results, and measure its speed.")
    boolean selfTest;

    DevicesCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() {
        boolean failed = false;
        for (Devices.Entry device : Devices.list()) {
            print(device.name(), (device.usable() ? "" : "cannot be used: ") + device.description());
            // A machine without a GPU has nothing that could fail.
            failed |= selfTest && !device.usable() && !device.name().equals("cuda");
            try {
                if (selfTest && device.usable()) {
                    print("", Devices.selfTest(device.name()));
                }
            } catch (DeviceException failure) {
                print("", "FAILED: " + failure.getMessage());
                failed = true;
            }
        }
        return failed ? Reprise.NO_DEVICE : 0;
    }

    private void print(String name, String text) {
        terminal.print(String.format(Locale.ROOT, "%-8s%s%n", name, Figures.printable(text)));
    }
}
