package dev.reprise.cli;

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
        // No option is a date, and picocli would load all their classes.
        System.setProperty("picocli.converters.excludes", "java.sql.*,java.time.*");
        // Not System.out, which hides a failed write.
        System.exit(Reprise.run(args, new Terminal(new FileOutputStream(FileDescriptor.out), System.err, true)));
    }
}
