package dev.reprise.fit;

/**
 * The answer for one target and one penalty, in the data's own units.
 *
 * @param lambda the penalty; for least squares, the ridge
 * @param columns how many coefficients there are, zeros included
 * @param index the columns of the non-zero coefficients, from 0, in order
 * @param value those coefficients
 * @param rounds the rounds in which this fit had a lane
 * @param iterations the steps of all its copies together
 */
public record Fit(
        String target,
        double lambda,
        double intercept,
        int columns,
        int[] index,
        double[] value,
        double objective,
        Certificate certificate,
        Status status,
        long rounds,
        long iterations) {
    /** Every coefficient, zeros included. */
    public double[] coefficients() {
        double[] all = new double[columns];
        for (int k = 0; k < index.length; k++) {
            all[index[k]] = value[k];
        }
        return all;
    }

    /** The intercept plus each row's product with the coefficients. */
    public double[] predict(double[][] rows) {
        double[] predicted = new double[rows.length];
        for (int i = 0; i < rows.length; i++) {
            if (rows[i].length != columns) {
                throw new BadInputException(
                        "row " + i + " has " + rows[i].length + " values, but the fit has " + columns + " columns");
            }
            predicted[i] = intercept;
            for (int k = 0; k < index.length; k++) {
                predicted[i] += rows[i][index[k]] * value[k];
            }
        }
        return predicted;
    }
}
