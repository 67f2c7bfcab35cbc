package dev.reprise.io.table;

import dev.reprise.fit.Result;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * What the user says of a table. What is null is detected.
 *
 * @param missingWords those that mean an empty cell; if there are none, the usual ones do
 * @param sides the columns or files of {@code --weights}, {@code --folds} and {@code --offset}, and the columns of labels
 * @param words whether a target may hold text
 * @param model the model whose columns are wanted, when data is read for prediction
 * @param refusal why a value cannot be a target, or nothing
 */
public record TableOptions(
        List<String> targets,
        List<String> drops,
        List<String> categorical,
        @Nullable EmptyCells missing,
        List<String> missingWords,
        @Nullable Character separator,
        @Nullable Character decimal,
        @Nullable Boolean header,
        Map<String, String> sides,
        boolean words,
        @Nullable Result model,
        DoubleFunction<Optional<String>> refusal) {
    public static final String BY = "DataReader.by()";
    public static final String ABSORB = "DataReader.absorb()";
    public static final String STRATA = "DataReader.strata()";
    public static final String CLUSTER = "DataReader.cluster()";

    /** The key among the sides for one of an option's columns of labels. They sort by their places. */
    public static String labelsOf(String option, int place) {
        return option + " " + (char) ('a' + place);
    }

    public static boolean isLabels(String key) {
        return key.contains(" ");
    }

    /** Whether an option's labels can come from a file of this name. A model could not find its groups again that way. */
    public static boolean isFile(String option, String name) {
        return !option.startsWith(BY) && Files.isRegularFile(Path.of(name));
    }

    /** For a table that is read beside the data, and has these targets and sides. It is left to tell its own layout. */
    public TableOptions beside(List<String> ownTargets, Map<String, String> ownSides, @Nullable Result ownModel) {
        return new TableOptions(
                ownTargets,
                List.of(),
                List.of(),
                missing,
                missingWords,
                null,
                null,
                null,
                ownSides,
                words,
                ownModel,
                refusal);
    }

    /** The same for a table of covariates, to which the options that name columns apply unless the data has its own. */
    public TableOptions forCovariates(boolean named) {
        return new TableOptions(
                List.of(),
                named ? drops : List.of(),
                named ? categorical : List.of(),
                missing,
                missingWords,
                null,
                null,
                null,
                Map.of(),
                words,
                null,
                refusal);
    }
}
