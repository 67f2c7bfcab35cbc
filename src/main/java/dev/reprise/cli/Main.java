package dev.reprise.cli;

import dev.reprise.device.cpu.WarmUp;
import dev.reprise.matrix.Libraries;
import java.io.FileDescriptor;
import java.io.FileOutputStream;

/** Starts the command. */
public final class Main {
    static {
        Libraries.link();
    }

    private Main() {}

    public static void main(String[] args) {
        enableVectors();
        Thread warmUp = new Thread(WarmUp::run, "reprise-warm-up");
        warmUp.setDaemon(true);
        warmUp.start();
        // Not System.out, which hides a failed write.
        System.exit(Reprise.run(args, new Terminal(new FileOutputStream(FileDescriptor.out), System.err, true)));
    }

    /**
     * A jar's manifest cannot add a module, so the JDK's own loader is asked for it, which the manifest may allow. That
     * also spares users the incubator warning. If it fails, the scalar kernels run, and the result has a note.
     */
    private static void enableVectors() {
        // The conformance suite runs the kernels with these checks on.
        System.getProperties().putIfAbsent("jdk.incubator.vector.VECTOR_ACCESS_OOB_CHECK", "0");
        try {
            Class.forName("jdk.internal.module.Modules")
                    .getMethod("loadModule", String.class)
                    .invoke(null, "jdk.incubator.vector");
        } catch (ReflectiveOperationException | RuntimeException unavailable) {
            System.getLogger("dev.reprise").log(System.Logger.Level.DEBUG, "no vector module", unavailable);
        }
    }
}
