package dev.reprise.cli;

import dev.reprise.cli.text.NumberList;
import dev.reprise.fit.BadInputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Bounds on the coefficients. */
final class BoundOptions {
    @Option(names = "--lower", paramLabel = "BOUNDS", description = "Lower bounds: a number, a list or a file.")
    @Nullable
    String lower;

    @Option(names = "--upper", paramLabel = "BOUNDS", description = "Upper bounds: a number, a list or a file.")
    @Nullable
    String upper;

    @Option(names = "--nonnegative", description = "The same as --lower 0.")
    boolean nonnegative;

    boolean any() {
        return nonnegative || lower != null || upper != null;
    }

    double[] lower() {
        if (nonnegative && lower != null) {
            throw new BadInputException("give --nonnegative or --lower, not both");
        }
        return lower != null
                ? NumberList.of("--lower", lower)
                : new double[] {nonnegative ? 0 : Double.NEGATIVE_INFINITY};
    }

    double[] upper() {
        return upper != null ? NumberList.of("--upper", upper) : new double[] {Double.POSITIVE_INFINITY};
    }
}
