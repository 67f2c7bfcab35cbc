package dev.reprise.io.table;

import dev.reprise.fit.Result;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * What the user says of a table. What is null is detected.
 *
 * @param missingWords those that mean an empty cell; if there are none, the usual ones do
 * @param sides the columns or files of {@code --weights}, {@code --folds} and {@code --offset}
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
        DoubleFunction<Optional<String>> refusal) {}
