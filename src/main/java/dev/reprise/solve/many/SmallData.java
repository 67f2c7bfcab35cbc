package dev.reprise.solve.many;

import dev.reprise.matrix.Matrix;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The rows that many problems draw on.
 *
 * @param folds how many each problem has
 * @param inTime whether a fold trains only on the rows of the folds before it, and on those of none
 */
public record SmallData(
        Matrix matrix,
        double[][] targets,
        List<String> names,
        double @Nullable [] weights,
        double @Nullable [] offsets,
        int folds,
        boolean inTime) {
    /** Fold 0 trains on all the rows. */
    boolean trains(int fold, int foldOfRow) {
        return fold == 0 || (inTime ? foldOfRow < fold || foldOfRow > folds : foldOfRow != fold);
    }
}
