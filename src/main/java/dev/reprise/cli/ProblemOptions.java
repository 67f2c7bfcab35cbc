package dev.reprise.cli;

import dev.reprise.io.ResultWriter;
import java.nio.file.Path;
import java.util.List;

/** The options that state one kind of problem. */
interface ProblemOptions {
    /** A description and then examples, where no annotation gives them. */
    default List<String> help() {
        return List.of();
    }

    /** The files that are read, which no output may replace. */
    List<Path> inputs();

    /** Fails now if the result could not be written there. */
    default void checkOut(Path out) {
        ResultWriter.check(out);
    }

    /** Checks the options, and then reads the data. A comparison wants one penalty where a solve would take a path. */
    Job read(Terminal terminal, boolean comparing);
}
