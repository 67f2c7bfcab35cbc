package dev.reprise.solve;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What an analyst reads beside a fit's coefficients. A figure that does not apply is NaN.
 *
 * @param withinRSquared the share that the columns explain of what the effects leave
 */
public record Summary(
        double rSquared,
        double withinRSquared,
        double rmse,
        List<Effect> effects,
        @Nullable Errors errors) {
    public static final String INTERCEPT = "(intercept)";
    public static final Summary NONE = new Summary(Double.NaN, Double.NaN, Double.NaN, List.of(), null);

    /** One absorbed factor's. A level with no row in the fit has NaN. */
    public record Effect(List<String> columns, List<String> levels, double[] values) {}

    /** {@code se} has one for each term, with any intercept first. */
    public record Errors(List<String> terms, double[] se, long rows, long freedom, boolean normal, String kind) {}

    /** From the squares of the residuals, and those of the target about its null model, in rows of a total weight. */
    public static Summary of(double squares, double total, double weight) {
        return new Summary(share(squares, total), Double.NaN, Math.sqrt(squares / weight), List.of(), null);
    }

    public Summary within(double squares, double total) {
        return new Summary(rSquared, share(squares, total), rmse, effects, errors);
    }

    private static double share(double squares, double total) {
        return total > 0 ? 1 - squares / total : Double.NaN;
    }

    public Summary with(List<Effect> own, @Nullable Errors found) {
        return new Summary(rSquared, withinRSquared, rmse, own, found);
    }
}
