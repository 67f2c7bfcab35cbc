package dev.reprise.cli.text;

import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.UsageMessageSpec;

/** Lays a command's help out by task: its examples, then the common options, and the schemes' constants last. */
public final class Help {
    /** An option that none of them names is the command's own, and so a common one. */
    private static final List<String> TASKS = List.of(
            "Common options: target rhs lambda l1-ratio cv out report json",
            "The model: lambda-count lambda-min-ratio max-nonzeros no-standardize no-intercept weights offset exposure penalty-factors unpenalized groups joint lower upper nonnegative",
            "Choosing the penalty: folds validation time-folds cv-measure seed",
            "Effects, errors and many problems: absorb se cluster bootstrap by rolling",
            "Reading the data: drop missing missing-values categorical sheet separator decimal header encoding array rhs-array covariates",
            "More output: table trace verbose repeat",
            "Accuracy, limits and hardware: tol max-rounds time-limit start precision device threads memory scratch",
            "Methods and restart schemes, which the defaults do not need: method restart plain epsilon copies doubly-exponential optimum floor alpha beta alpha0 beta0 prox-step",
            "Other: help version");

    private Help() {}

    /** For a command that states a problem. */
    public static void arrange(CommandSpec spec) {
        UsageMessageSpec usage = spec.usageMessage();
        List<String> keys = new ArrayList<>(usage.sectionKeys());
        keys.remove(UsageMessageSpec.SECTION_KEY_FOOTER);
        keys.add(keys.indexOf(UsageMessageSpec.SECTION_KEY_DESCRIPTION) + 1, UsageMessageSpec.SECTION_KEY_FOOTER);
        usage.sectionKeys(keys).parameterListHeading("%n");
        usage.sectionMap().put(UsageMessageSpec.SECTION_KEY_OPTION_LIST, Help::options);
    }

    private static int task(OptionSpec option) {
        String name = option.longestName().substring(2);
        return IntStream.range(0, TASKS.size())
                .filter(k -> List.of(TASKS.get(k).split(": ")[1].split(" ")).contains(name))
                .findFirst()
                .orElse(0);
    }

    private static String options(CommandLine.Help help) {
        return help.commandSpec().options().stream()
                .filter(option -> !option.hidden())
                .collect(Collectors.groupingBy(Help::task, TreeMap::new, Collectors.toList()))
                .entrySet()
                .stream()
                .map(task -> help.createHeading("%n" + TASKS.get(task.getKey()).split(": ")[0] + ":%n")
                        + help.optionListExcludingGroups(task.getValue()))
                .collect(Collectors.joining());
    }
}
