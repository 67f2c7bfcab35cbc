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
        Embedded.enableVectors();
        Thread warmUp = new Thread(WarmUp::run, "reprise-warm-up");
        warmUp.setDaemon(true);
        warmUp.start();
        // Not System.out, which hides a failed write.
        System.exit(Reprise.run(args, new Terminal(new FileOutputStream(FileDescriptor.out), System.err, true)));
    }
}
