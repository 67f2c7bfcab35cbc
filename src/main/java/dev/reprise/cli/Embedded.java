package dev.reprise.cli;

import dev.reprise.fit.Dataset;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Result;
import dev.reprise.io.DataReader;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A solving command, run for a program in another language. */
@Internal
public final class Embedded {
    /** Null if the command's file has it. */
    private final @Nullable Dataset given;

    private final int problems;

    @Nullable
    Result result;

    private final ByteArrayOutputStream said = new ByteArrayOutputStream();

    /** The data has so many problems' rows, one after another; 0 if it is one. */
    public Embedded(@Nullable Dataset given, int problems) {
        this.given = given;
        this.problems = problems;
    }

    /**
     * Asks the JDK's own loader for the vector module, which the jar's manifest or --add-exports may allow. A manifest cannot add a module, and
     * --add-modules would print a warning. If this fails, the scalar kernels run, and the result has a note.
     */
    public static void enableVectors() {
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

    Dataset read(DataReader reader, Path file) {
        return given == null ? reader.read(file) : reader.read(file, given, problems);
    }

    /** Returns the command's exit code. */
    public int run(String[] args) {
        return Reprise.run(
                args,
                new Terminal(
                        OutputStream.nullOutputStream(),
                        new PrintStream(said, true, StandardCharsets.UTF_8),
                        false,
                        this));
    }

    /** What it would have written to standard error. */
    public String said() {
        return said.toString(StandardCharsets.UTF_8);
    }

    public @Nullable Result result() {
        return result;
    }
}
