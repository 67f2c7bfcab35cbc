package dev.reprise.fit;

import java.util.List;

/**
 * All the fits of one solve.
 *
 * @param problem the command that solves it, such as {@code lasso}
 * @param device where it ran
 * @param features the columns' names; empty if they have none
 * @param tolerance the certificate that each fit had to reach
 * @param seconds from the matrix in memory to certified coefficients
 * @param fits ordered by target, then by penalty
 * @param notes what the user should know of this solve
 * @param warnings what went otherwise than the user would expect
 */
public record Result(
        String problem,
        String device,
        List<String> features,
        double tolerance,
        double seconds,
        List<Fit> fits,
        List<String> notes,
        List<String> warnings) {
    public Result {
        features = List.copyOf(features);
        fits = List.copyOf(fits);
        notes = List.copyOf(notes);
        warnings = List.copyOf(warnings);
    }

    /** A column's name, or {@code x[j]} with j from 0 if the columns have none. */
    public String featureName(int column) {
        return features.isEmpty() ? "x[" + column + "]" : features.get(column);
    }

    /** Whether every fit converged. */
    public boolean converged() {
        return fits.stream().allMatch(fit -> fit.status() == Status.CONVERGED);
    }
}
