package dev.reprise.cli;

import dev.reprise.device.DeviceException;
import dev.reprise.fit.BadInputException;
import dev.reprise.io.source.Spelling;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.InvalidPathException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;

/** The top command. It turns every failure into one message and an exit code. */
@Command(
        description = "Fast, certified solvers for large least-squares and LASSO problems.",
        footer = {
            "",
            "Examples:",
            "  reprise lasso houses.csv --target price --cv 10 --out model.json",
            "  reprise predict model.json new.csv",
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

    /** glmnet's and scikit-learn's names, without their punctuation. */
    private static final Map<String, String> COUNTERPARTS = Stream.of(
                    "--cv nfolds nsplits kfold",
                    "--folds foldid",
                    "--lambda-count nlambda nalphas",
                    "--lambda alphas s c regparam",
                    "--lambda-min-ratio eps lambdaminratio",
                    "--l1-ratio l1ratio elasticnetparam",
                    "--penalty-factors penaltyfactor",
                    "--lower lowerlimits",
                    "--upper upperlimits",
                    "--tol thresh",
                    "--max-rounds maxit maxiter",
                    "--no-intercept fitintercept intercept",
                    "--no-standardize standardize normalize",
                    "--weights sampleweight",
                    "--seed randomstate",
                    "--threads njobs parallel",
                    "--cv-measure typemeasure scoring",
                    "--nonnegative positive",
                    "--positive poslabel",
                    "--drop exclude",
                    "--joint typemultinomial grouped",
                    "--quantile tau",
                    "--offset newoffset")
            .map(line -> line.split(" "))
            .flatMap(words -> Arrays.stream(words).skip(1).map(word -> Map.entry(word, words[0])))
            .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));

    static int run(String[] args, Terminal terminal) {
        CommandLine line = Commands.build(terminal, args)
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
        if (failure instanceof BadInputException
                || failure instanceof InvalidPathException
                || failure instanceof DeviceException) {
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
            String counterpart =
                    COUNTERPARTS.getOrDefault(given.replaceAll("[-_.]", "").toLowerCase(Locale.ROOT), "");
            if (known.contains(counterpart) || option && given.equals("--family")) {
                return "unknown option '" + given + "'; "
                        + (counterpart.isEmpty()
                                ? "each family is a command: see reprise --help"
                                : "did you mean '" + counterpart + "'?");
            }
            String unknown = known.isEmpty()
                    ? "unexpected argument '" + given + "'; "
                    : "unknown " + (option ? "option" : "command") + " '" + given + "'; ";
            return unknown
                    + Spelling.nearest(given, known, name -> name.replaceFirst("^-+", ""))
                            .map(nearest -> "did you mean '" + nearest + "'?")
                            .orElse(help);
        }
        return failure.getMessage()
                + (command.getSubcommands().isEmpty()
                        ? ""
                        : ": one of "
                                + String.join(", ", command.getSubcommands().keySet()))
                + "; " + help;
    }
}
