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
