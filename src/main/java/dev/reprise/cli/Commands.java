package dev.reprise.cli;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.cli.text.Help;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LogLinear;
import dev.reprise.fit.Multinomial;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/** The tree of commands. Reading a command's options takes milliseconds, so a run builds only the one that it names. */
final class Commands {
    private static final List<String> PROBLEMS = List.of(
            "lasso",
            "logistic",
            "multinomial",
            "poisson",
            "gamma",
            "tweedie",
            "cox",
            "quantile",
            "lstsq",
            "sqrt-lasso",
            "basis-pursuit",
            "max-affine",
            "tv");
    private static final int HELP_WIDTH = 100;

    private Commands() {}

    private static ProblemOptions problem(String name) {
        return switch (name) {
            case "lasso" ->
                new FamilyOptions(
                        Lasso.defaults(),
                        "Fit the LASSO, the elastic net or ridge: at one penalty, a list, or a whole path.",
                        "lasso houses.csv --target price",
                        "lasso houses.csv --target price --cv 10 --out model.json --report fit.html",
                        "lasso words.svm.gz --lambda 0.5,0.1 --l1-ratio 0.5 --json");
            case "multinomial" ->
                new FamilyOptions(
                        Multinomial.defaults(),
                        "Fit a penalised regression to several classes.",
                        "multinomial houses.csv --target town --cv 5 --cv-measure error");
            case "poisson" ->
                new FamilyOptions(
                        LogLinear.poisson(),
                        "Fit a penalised Poisson regression to counts.",
                        "poisson policies.csv --target claims --exposure years --cv 10");
            case "gamma" ->
                new FamilyOptions(
                        LogLinear.gamma(),
                        "Fit a penalised gamma regression to positive costs.",
                        "gamma houses.csv --target price --cv 10");
            case "tweedie" -> new TweedieOptions();
            case "cox" -> new CoxOptions();
            case "quantile" -> new QuantileOptions();
            case "logistic" -> new LogisticOptions();
            case "lstsq" -> new LeastSquaresOptions();
            case "sqrt-lasso" -> new SqrtLassoOptions();
            case "basis-pursuit" -> new BasisPursuitOptions();
            case "max-affine" -> new MaxAffineOptions();
            default -> new TotalVariationOptions();
        };
    }

    static CommandLine build(Terminal terminal, String... args) {
        List<String> names = Stream.concat(PROBLEMS.stream(), Stream.of("predict", "compare", "devices", "completion"))
                .toList();
        CommandSpec top = command(new Reprise()).name("reprise");
        for (String name : args.length > 0 && names.contains(args[0]) ? List.of(args[0]) : names) {
            top.addSubcommand(
                    name,
                    switch (name) {
                        case "predict" -> command(new PredictCommand(terminal));
                        case "devices" -> command(new DevicesCommand(terminal));
                        case "completion" -> completion(terminal);
                        case "compare" -> compare(terminal);
                        default -> {
                            ProblemOptions options = problem(name);
                            yield command(new SolveCommand(terminal, options), options);
                        }
                    });
        }
        return new CommandLine(top);
    }

    static String completionScript(Terminal terminal) {
        return AutoComplete.bash("reprise", build(terminal));
    }

    private static CommandSpec completion(Terminal terminal) {
        Runnable print =
                () -> new PrintWriter(terminal.out(), true, StandardCharsets.UTF_8).println(completionScript(terminal));
        CommandSpec spec = command(print);
        spec.usageMessage()
                .description("Print the script that completes commands and options in bash and zsh.")
                .footer("", "Examples:", "  source <(reprise completion)");
        return spec;
    }

    private static CommandSpec compare(Terminal terminal) {
        CommandSpec compare = command(new Object());
        String[] examples = {
            "",
            "Examples:",
            "  reprise compare lasso houses.csv --restart none,gradient,sync,dynamic --report curves.html",
            "  reprise compare max-affine A.npy --rhs b.npy --method subgradient,smoothing --trace rounds.csv",
            "",
            "Each pairing runs for 2000 rounds unless --max-rounds or --tol says otherwise."
        };
        compare.usageMessage()
                .description("Run several methods and schemes on one problem; print a table, and draw the curves.")
                .footer(examples);
        for (String name : PROBLEMS) {
            ProblemOptions options = problem(name);
            CommandSpec one = command(new CompareCommand(terminal, options), options);
            one.usageMessage().footer(examples);
            compare.addSubcommand(name, one);
        }
        return compare;
    }

    /** A problem's own options are listed before the command's. */
    private static CommandSpec command(Object command, ProblemOptions... problem) {
        CommandSpec spec = CommandSpec.wrapWithoutInspection(command);
        Arrays.stream(problem).forEach(options -> spec.addMixin("problem", CommandSpec.forAnnotatedObject(options)));
        spec.addMixin("own", CommandSpec.forAnnotatedObjectLenient(command));
        Arrays.stream(problem)
                .map(ProblemOptions::help)
                .filter(help -> !help.isEmpty())
                .forEach(help -> spec.usageMessage()
                        .description(help.get(0))
                        .footer(Stream.concat(
                                        Stream.of("", "Examples:"),
                                        help.stream().skip(1).map(example -> "  reprise " + example))
                                .toArray(String[]::new)));
        spec.mixinStandardHelpOptions(true)
                .version("reprise "
                        + requireNonNullElse(Reprise.class.getPackage().getImplementationVersion(), "(not packaged)"));
        spec.usageMessage().sortOptions(false).abbreviateSynopsis(true).width(HELP_WIDTH);
        if (problem.length > 0) {
            Help.arrange(spec);
        }
        return spec;
    }
}
