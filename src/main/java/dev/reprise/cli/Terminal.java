package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.io.AtomicFile;
import dev.reprise.report.Figures;
import java.io.Console;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;

/**
 * Where the command's text goes.
 *
 * @param ownsProcess whether this is the real process, with its signals and its screen, and not a caller's streams
 */
record Terminal(OutputStream out, PrintStream err, boolean ownsProcess) {

    void note(String text) {
        err.println("note: " + Figures.printable(text));
    }

    void warn(String text) {
        err.println("warning: " + Figures.printable(text));
    }

    void error(String text) {
        err.println("reprise: " + Figures.printable(text));
    }

    void print(String text) {
        write(stream -> stream.write(text.getBytes(StandardCharsets.UTF_8)));
    }

    void write(AtomicFile.Content content) {
        try {
            content.writeTo(out);
            out.flush();
        } catch (IOException failure) {
            // A reader such as head may close the pipe once it has enough.
            if (!String.valueOf(failure.getMessage()).contains("Broken pipe")) {
                throw new BadInputException("standard output cannot be written: " + failure.getMessage());
            }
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
