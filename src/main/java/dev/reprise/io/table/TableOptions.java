package dev.reprise.io.table;

import dev.reprise.fit.Result;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What the user says of a table. What is null is detected.
 *
 * @param sides the columns or files of {@code --weights} and {@code --folds}
 * @param words whether a target may hold text
 * @param model the model whose columns are wanted, when data is read for prediction
 */
public record TableOptions(
        List<String> targets,
        List<String> drops,
        @Nullable EmptyCells missing,
        @Nullable Character separator,
        @Nullable Character decimal,
        @Nullable Boolean header,
        Map<String, String> sides,
        boolean words,
        @Nullable Result model,
        Consumer<String> warnings) {}
