package dev.reprise.io;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.score.Forecast;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The fits that make one prediction: a lone one, or one for each class.
 *
 * @param classes empty for a target of numbers
 */
record Prediction(List<Fit> fits, Forecast forecast, List<String> classes) {
    /** In the order of their first fits. */
    static List<Prediction> of(Result model, List<Fit> fits) {
        if (List.of("tv", "max-affine").contains(model.problem())
                || fits.stream().anyMatch(fit -> fit.imaginary().length > 0)) {
            throw new BadInputException("only a real regression can predict, and this is "
                    + (fits.get(0).imaginary().length > 0 ? "a complex" : "a") + " result of " + model.problem());
        }
        Function<List<Fit>, Prediction> whole = own -> {
            Forecast forecast = Forecast.of(model.problem(), own.get(0).parameter());
            List<String> classes = forecast.classifies()
                    ? model.encoding().classes().getOrDefault(own.get(0).target(), List.of("0", "1"))
                    : List.of();
            if (model.problem().equals("multinomial")
                    && !own.stream().map(Fit::classLabel).toList().equals(classes)) {
                throw new BadInputException(
                        "a multinomial model predicts with one fit for each of its classes, in their order");
            }
            return new Prediction(own, forecast, classes);
        };
        return model.problem().equals("multinomial")
                ? List.of(whole.apply(fits))
                : fits.stream().map(List::of).map(whole).toList();
    }

    Fit first() {
        return fits.get(0);
    }

    /** Of two classes, the positive one's probability alone is given. */
    double[] values(double[] predictors) {
        double[] means = forecast.means(predictors);
        return Arrays.copyOfRange(means, means.length - fits.size(), means.length);
    }

    String label(double[] predictors) {
        return classes.get(Forecast.likeliest(forecast.means(predictors)));
    }

    /** The names of its columns in a file. */
    Stream<String> headings() {
        return classes.isEmpty()
                ? Stream.of("prediction")
                : Stream.concat(
                        fits.stream()
                                .map(fit ->
                                        fit.classLabel().isEmpty() ? "probability" : "probability " + fit.classLabel()),
                        Stream.of("label"));
    }
}
