package dev.reprise.fit;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/**
 * All the fits of one solve.
 *
 * @param problem the command that solves it, such as {@code lasso}
 * @param device where it ran
 * @param features the columns' names; empty if they have none
 * @param tolerance the certificate that each fit had to reach
 * @param seconds from the matrix in memory to certified coefficients
 * @param rounds those of all batches together, and the passes that checked them; on a GPU each is one launch
 * @param fits ordered by target, then by penalty
 * @param cv one for each target if cross-validation was asked for; otherwise empty
 * @param notes what the user should know of this solve
 * @param warnings what went otherwise than the user would expect
 */
public record Result(
        String problem,
        String device,
        List<String> features,
        Encoding encoding,
        double tolerance,
        double seconds,
        long rounds,
        List<Fit> fits,
        List<CrossValidation> cv,
        List<String> notes,
        List<String> warnings) {
    public Result {
        features = List.copyOf(features);
        fits = List.copyOf(fits);
        cv = List.copyOf(cv);
        notes = List.copyOf(notes);
        warnings = List.copyOf(warnings);
    }

    /** A column's name, or {@code x[j]} with j from 0 if the columns have none. */
    public String featureName(int column) {
        return features.isEmpty() ? "x[" + column + "]" : features.get(column);
    }

    /** Whether every fit converged, those of the folds included. */
    public boolean converged() {
        return fits.stream().allMatch(fit -> fit.status() == Status.CONVERGED)
                && cv.stream().allMatch(CrossValidation::converged);
    }

    /** The targets' names, in the order of the fits. */
    public List<String> targets() {
        return fits.stream().map(Fit::target).distinct().toList();
    }

    /** {@link #best(String)} for the first target. */
    public Fit best() {
        return best(fits.get(0).target());
    }

    /**
     * A target's fit at the cross-validated {@code lambdaMin}, or else its only fit.
     *
     * @throws BadInputException if there are several and nothing to choose by
     */
    public Fit best(String target) {
        List<Fit> own = fitsOf(target);
        for (CrossValidation curve : cv) {
            if (curve.target().equals(target)) {
                return at(target, curve.lambdaMin());
            }
        }
        BadInputException.require(
                own.size() == 1,
                "there are " + own.size() + " fits, from lambda " + own.get(0).lambda() + " to "
                        + own.get(own.size() - 1).lambda()
                        + ", and no cross-validation to choose by; give --lambda, or fit with --cv 10");
        return own.get(0);
    }

    /**
     * A target's fit at a penalty, which may be rounded to six digits as tables print it.
     *
     * @throws BadInputException with the nearest penalty, if there is no such fit
     */
    public Fit at(String target, double lambda) {
        Fit nearest =
                Collections.min(fitsOf(target), Comparator.comparingDouble(fit -> Math.abs(fit.lambda() - lambda)));
        BadInputException.require(
                Math.abs(nearest.lambda() - lambda) <= 1e-5 * lambda,
                "there is no fit at lambda " + lambda + "; the nearest is at " + nearest.lambda());
        return nearest;
    }

    /** One target's fits. */
    public List<Fit> fitsOf(String target) {
        List<Fit> own = fits.stream().filter(fit -> fit.target().equals(target)).toList();
        BadInputException.require(!own.isEmpty(), "there is no target '" + target + "'");
        return own;
    }
}
