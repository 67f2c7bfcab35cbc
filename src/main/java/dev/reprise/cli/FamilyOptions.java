package dev.reprise.cli;

import dev.reprise.fit.Regression;
import java.util.List;
import java.util.function.BiFunction;
import picocli.CommandLine.Command;

/** The options of a regression that has none of its own. */
@Command
final class FamilyOptions extends RegressionOptions {
    private final BiFunction<Terminal, Boolean, Job> job;
    private final List<String> help;

    /** {@code help} is a description, and then examples. */
    <T extends Regression<T>> FamilyOptions(T defaults, String... help) {
        job = (terminal, comparing) -> read(defaults, terminal, comparing);
        this.help = List.of(help);
    }

    @Override
    public List<String> help() {
        return help;
    }

    @Override
    public Job read(Terminal terminal, boolean comparing) {
        return job.apply(terminal, comparing);
    }
}
