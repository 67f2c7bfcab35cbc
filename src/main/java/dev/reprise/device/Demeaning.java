package dev.reprise.device;

import static java.util.Objects.requireNonNull;

import dev.reprise.matrix.Codes;
import dev.reprise.matrix.Factors;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Takes the effects of some {@link Factors} from lanes of rows. The first factor's are found exactly, as its groups' weighted means. */
public interface Demeaning extends Resident {
    /** Each row's weight, and one over each group's total. A 0 there leaves a group's mean where it is. */
    record Weights(double[] rows, double[] inverses) {}

    /** Each lane's values, with the one of some targets that it names, if that is not −1. */
    record Values(Expr given, double[][] targets, Field target) {}

    /**
     * What is left in each row, times the row's weight in the lanes that ask for that; the means that were taken; and the weighted sums of what is left, in each
     * level of the other factors, and of its squares.
     */
    record Swept(Expr residuals, Expr means, Expr sums, Expr squares) {}

    /** Takes from the values the other factors' given effects, and then the means. {@code weighted} is 1 or 0. */
    Swept sweep(Steps steps, Weights weights, Values values, Expr effects, Field weighted);

    /** The same with no targets, and always weighted. */
    default Swept sweep(Steps steps, Weights weights, Expr values, Expr effects) {
        return sweep(
                steps,
                weights,
                new Values(values, new double[0][], steps.scalar(Expr.of(-1))),
                effects,
                steps.scalar(Expr.of(1)));
    }

    /** What effects take from the sums: their product with the Schur complement of the groups. */
    Expr coupling(Steps steps, Weights weights, Expr effects);

    /** By sparse products, which any device has. */
    record ByProducts(DeviceMatrix first, @Nullable DeviceMatrix others) implements Demeaning {
        static Demeaning of(Device device, Factors factors) {
            return new ByProducts(
                    device.load(Codes.indicators(List.of(factors.first))),
                    factors.others.isEmpty() ? null : device.load(Codes.indicators(factors.others)));
        }

        /** A long group's mean is rounded, so the mean of what it leaves is taken too. */
        @Override
        public Swept sweep(Steps steps, Weights weights, Values values, Expr effects, Field weighted) {
            Expr whole = values.targets.length == 0
                    ? values.given
                    : values.given.plus(values.target
                            .plus(1)
                            .choose(steps.constants(values.targets).pick(values.target.max(Expr.of(0))), Expr.of(0)));
            Expr given = steps.hold(others == null ? whole : whole.minus(others.times(steps, effects)));
            Expr rough = means(steps, weights, given);
            Expr left = steps.hold(given.minus(first.times(steps, rough)));
            Expr rest = means(steps, weights, left);
            Expr residuals = steps.hold(left.minus(first.times(steps, rest)));
            Expr heavy = residuals.times(steps.column(weights.rows));
            return new Swept(
                    steps.hold(weighted.choose(heavy, residuals)),
                    rough.plus(rest),
                    sums(steps, weights, residuals, effects),
                    steps.sum(heavy.times(residuals)));
        }

        @Override
        public Expr coupling(Steps steps, Weights weights, Expr effects) {
            Expr values = requireNonNull(others).times(steps, effects);
            return sums(steps, weights, values.minus(first.times(steps, means(steps, weights, values))), effects);
        }

        private Expr means(Steps steps, Weights weights, Expr values) {
            return steps.hold(first.transposedTimes(steps, values.times(steps.column(weights.rows)))
                    .times(steps.column(weights.inverses)));
        }

        private Expr sums(Steps steps, Weights weights, Expr values, Expr effects) {
            return others == null
                    ? effects.times(0)
                    : others.transposedTimes(steps, values.times(steps.column(weights.rows)));
        }

        @Override
        public void close() {
            first.close();
            if (others != null) {
                others.close();
            }
        }
    }
}
