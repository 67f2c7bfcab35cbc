package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.io.DataReader;
import dev.reprise.io.source.AtomicFile;
import dev.reprise.report.Figures;
import java.io.Console;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Where the command's text goes.
 *
 * @param ownsProcess whether this is the real process, with its signals and its screen, and not a caller's streams
 * @param caller the program that gave the data and wants the result, if there is one
 */
record Terminal(
        OutputStream out,
        PrintStream err,
        boolean ownsProcess,
        @Nullable Embedded caller) {
    Terminal(OutputStream out, PrintStream err, boolean ownsProcess) {
        this(out, err, ownsProcess, null);
    }

    Dataset read(DataReader reader, Path file) {
        return caller == null ? reader.read(file) : caller.read(reader, file);
    }

    void note(String text) {
        err.println("note: " + Figures.printable(Flags.worded(text)));
    }

    void route(String text) {
        err.println("route: " + text);
    }

    void warn(String text) {
        err.println("warning: " + Figures.printable(Flags.worded(text)));
    }

    void error(String text) {
        err.println("reprise: " + Figures.printable(Flags.worded(text)));
    }

    void print(String text) {
        write(stream -> stream.write(text.getBytes(StandardCharsets.UTF_8)));
    }

    void write(AtomicFile.Content content) {
        try {
            content.writeTo(out);
            out.flush();
        } catch (IOException failure) {
            failed(failure);
        } catch (UncheckedIOException wrapped) {
            failed(wrapped.getCause());
        }
    }

    /** A reader such as head may close the pipe once it has enough. */
    static void failed(@Nullable IOException failure) {
        String cause = failure == null ? "" : String.valueOf(failure.getMessage());
        if (!cause.contains("Broken pipe") && !cause.startsWith("The pipe ") && !cause.equals(closedPipeMessage())) {
            throw new BadInputException("standard output cannot be written: " + cause);
        }
    }

    /** Java gives only the system's words, which follow the user's language. */
    private static String closedPipeMessage() {
        try {
            Pipe pipe = Pipe.open();
            pipe.source().close();
            try (Pipe.SinkChannel sink = pipe.sink()) {
                sink.write(ByteBuffer.allocate(1));
            }
            return "";
        } catch (IOException closed) {
            return String.valueOf(closed.getMessage());
        }
    }

    /** Whether standard error is a terminal. Only the launcher can tell that when standard output is redirected. */
    boolean showsProgress() {
        String told = System.getProperty("reprise.terminal");
        return ownsProcess && (told != null ? Boolean.parseBoolean(told) : consoleIsTerminal());
    }

    private static boolean consoleIsTerminal() {
        Console console = System.console();
        try {
            return console != null
                    && (Boolean) Console.class.getMethod("isTerminal").invoke(console);
        } catch (ReflectiveOperationException beforeJava22) {
            return true;
        }
    }
}
