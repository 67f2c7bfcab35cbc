package dev.reprise.cli;

import dev.reprise.device.DeviceException;
import dev.reprise.fit.BadInputException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Comparator;
import java.util.Objects;
import java.util.Set;
import org.apache.commons.text.similarity.LevenshteinDistance;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;

/** The top command. It turns every failure into one message and an exit code. */
@Command(
        name = "reprise",
        scope = CommandLine.ScopeType.INHERIT,
        mixinStandardHelpOptions = true,
        versionProvider = Reprise.Version.class,
        sortOptions = false,
        abbreviateSynopsis = true,
        usageHelpWidth = 100,
        description = "Fast, certified solvers for large least-squares and LASSO problems.",
        subcommands = {LassoCommand.class, LeastSquaresCommand.class, DevicesCommand.class},
        footer = {
            "",
            "Examples:",
            "  reprise lasso houses.csv --target price",
            "  reprise lstsq A.mtx --rhs b.mtx --out x.npy",
            "  reprise lasso --help",
            "",
            "Exit codes: 0 converged, 1 a bug, 2 bad input, 3 not converged, 4 device unusable."
        })
final class Reprise {
    static final int BUG = 1;
    static final int BAD_INPUT = 2;
    static final int NOT_CONVERGED = 3;
    static final int NO_DEVICE = 4;

    final Terminal terminal;

    private Reprise(Terminal terminal) {
        this.terminal = terminal;
    }

    static int run(String[] args, Terminal terminal) {
        CommandLine line = new CommandLine(new Reprise(terminal))
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false)
                .setOverwrittenOptionsAllowed(true)
                .setOut(new PrintWriter(terminal.out(), true, StandardCharsets.UTF_8))
                .setParameterExceptionHandler((failure, given) -> {
                    terminal.error(explain(failure));
                    return BAD_INPUT;
                })
                .setExecutionExceptionHandler((failure, command, parsed) -> report(failure, terminal));
        if (args.length == 0) {
            line.usage(terminal.err());
            return BAD_INPUT;
        }
        try {
            return line.execute(args);
        } catch (OutOfMemoryError full) {
            terminal.error(
                    "the problem does not fit in the " + Runtime.getRuntime().maxMemory() / 1_000_000
                            + " MB of memory that Java may use; raise that with REPRISE_JAVA_OPTS=-Xmx...");
            return BAD_INPUT;
        }
    }

    private static int report(Exception failure, Terminal terminal) {
        if (failure instanceof BadInputException || failure instanceof DeviceException) {
            terminal.error(String.valueOf(failure.getMessage()));
            return failure instanceof DeviceException ? NO_DEVICE : BAD_INPUT;
        }
        terminal.error("this is a bug; please report it with the lines below");
        failure.printStackTrace(terminal.err());
        return BUG;
    }

    private static String explain(ParameterException failure) {
        CommandLine command = failure.getCommandLine();
        String help = "see " + command.getCommandSpec().qualifiedName() + " --help";
        if (failure instanceof CommandLine.UnmatchedArgumentException unmatched) {
            String given = unmatched.getUnmatched().get(0).split("=", 2)[0];
            boolean option = given.startsWith("-");
            Set<String> known = option
                    ? command.getCommandSpec().optionsMap().keySet()
                    : command.getSubcommands().keySet();
            LevenshteinDistance distance = LevenshteinDistance.getDefaultInstance();
            return known.stream()
                    .min(Comparator.comparingInt(
                            name -> given.length() > 3 && name.startsWith(given) ? 1 : distance.apply(name, given)))
                    .map(nearest -> "unknown " + (option ? "option" : "command") + " '" + given + "'; did you mean '"
                            + nearest + "'?")
                    .orElse("unexpected argument '" + given + "'; " + help);
        }
        return failure.getMessage() + "; " + help;
    }

    /** The version in the jar's manifest. */
    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "reprise "
                        + Objects.requireNonNullElse(
                                Reprise.class.getPackage().getImplementationVersion(), "(not packaged)")
            };
        }
    }
}
