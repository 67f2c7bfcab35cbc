package dev.reprise.fit;

import java.util.List;

/**
 * One absorbed factor's part in a fit's predictor.
 *
 * @param columns the factor's column; or several, whose labels a level joins with colons
 * @param values one for each level; NaN for a level that had no row in the fit
 */
public record Effects(List<String> columns, List<String> levels, double[] values) {
    /** As {@code DataReader.absorb} takes it, such as {@code firm:year}. */
    public String name() {
        return String.join(":", columns);
    }
}
