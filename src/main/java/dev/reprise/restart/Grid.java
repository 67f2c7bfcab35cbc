package dev.reprise.restart;

import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleBinaryOperator;

/**
 * The sharpness constants to try: αᵢ = alpha·ratioⁱ and βⱼ = beta·eʲ, for errors and distances in the given units.
 *
 * @param cost the method's steps to get from a distance to an accuracy
 * @param distancePower the power of the distance in that cost
 */
public record Grid(
        double alpha,
        boolean alphaKnown,
        double beta,
        boolean betaKnown,
        DoubleBinaryOperator cost,
        double distancePower,
        double errorUnit,
        double distanceUnit) {
    static final double SMALLEST = 10 * Math.ulp(1.0);
    private static final double RANGE = -Math.log(Math.ulp(1.0));

    double ratio() {
        return StrictMath.exp(2 * (betaKnown ? beta : 1) / distancePower);
    }

    List<Candidate> candidates(double firstError) {
        List<Candidate> all = new ArrayList<>();
        int reach = alphaKnown ? 0 : (int) (RANGE / Math.log(ratio()));
        for (int j = 0; j <= (betaKnown ? 0 : (int) RANGE); j++) {
            for (int i = -reach; i <= reach; i++) {
                all.add(new Candidate(all.size(), this, i, j, firstError));
            }
        }
        return all;
    }
}
