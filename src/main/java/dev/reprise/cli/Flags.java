package dev.reprise.cli;

import static java.util.Map.entry;

import dev.reprise.fit.Internal;
import dev.reprise.fit.Result;
import java.util.Map;

/** The library's messages name its Java methods. This words them as the command line's flags. */
@Internal
public final class Flags {
    private static final Map<String, String> OF_METHOD = Map.ofEntries(
            entry("DataReader.array()", "--array"),
            entry("DataReader.by()", "--by"),
            entry("Dataset.by()", "--by"),
            entry("DataReader.exposure()", "--exposure"),
            entry("Dataset.exposures()", "--exposure"),
            entry("DataReader.strata()", "--strata"),
            entry("DataReader.entry()", "--entry"),
            entry("Regression.unpenalized()", "--unpenalized"),
            entry("Regression.penaltyFactors()", "--penalty-factors"),
            entry("DataReader.absorb()", "--absorb"),
            entry("Dataset.absorb()", "--absorb"),
            entry("DataReader.cluster()", "--cluster"),
            entry("Dataset.cluster()", "--cluster"),
            entry("Regression.standardErrors()", "--se"),
            entry("LeastSquares.rolling()", "--rolling"),
            entry("Regression.bootstrap()", "--bootstrap"),
            entry("Regression.timeFolds()", "--time-folds"),
            entry("DataReader.categorical()", "--categorical"),
            entry("DataReader.covariates()", "--covariates"),
            entry("DataReader.decimalComma(false)", "--decimal point"),
            entry("DataReader.decimalComma(true)", "--decimal comma"),
            entry("DataReader.drop()", "--drop"),
            entry("DataReader.encoding()", "--encoding"),
            entry("DataReader.folds()", "--folds"),
            entry("DataReader.header(false)", "--no-header"),
            entry("DataReader.header(true)", "--header"),
            entry("DataReader.missing()", "--missing"),
            entry("DataReader.missing(DROP)", "--missing drop"),
            entry("DataReader.missing(FILL)", "--missing fill"),
            entry("DataReader.missingValues()", "--missing-values"),
            entry("DataReader.offset()", "--offset"),
            entry("DataReader.rhs()", "--rhs"),
            entry("DataReader.rhsArray()", "--rhs-array"),
            entry("DataReader.scratch()", "--scratch"),
            entry("DataReader.separator()", "--separator"),
            entry("DataReader.sheet()", "--sheet"),
            entry("DataReader.targets()", "--target"),
            entry("DataReader.weights()", "--weights"),
            entry("Dataset.folds()", "--folds"),
            entry("Dataset.offsets()", "--offset"),
            entry("Dataset.validation()", "--validation"),
            entry("DataReader.validation()", "--validation"),
            entry("Logistic.positive()", "--positive"),
            entry("Penalized.lambdaMinRatio()", "--lambda-min-ratio"),
            entry("Penalized.lambdas()", "--lambda"),
            entry("Quantile.quantiles()", "--quantile"),
            entry("Regression.crossValidate()", "--cv"),
            entry("Regression.crossValidate(10)", "--cv 10"),
            entry("Regression.groupTextColumns()", "--groups columns"),
            entry("Regression.groups()", "--groups"),
            entry("Regression.joint()", "--joint"),
            entry("Regression.l1Ratios()", "--l1-ratio"),
            entry("Regression.maxNonZeros()", "--max-nonzeros"),
            entry("Regression.measure()", "--cv-measure"),
            entry("ResultWriter.write() to a .json file", "--out FILE.json"),
            entry("Solver.alpha()", "--alpha"),
            entry("Solver.alpha0()", "--alpha0"),
            entry("Solver.beta()", "--beta"),
            entry("Solver.beta0()", "--beta0"),
            entry("Solver.copies()", "--copies"),
            entry("Solver.device(\"cpu\")", "--device cpu"),
            entry("Solver.doublyExponential()", "--doubly-exponential"),
            entry("Solver.epsilon()", "--epsilon"),
            entry("Solver.floor()", "--floor"),
            entry("Solver.optimum()", "--optimum"),
            entry("Solver.plain()", "--plain"),
            entry("Solver.proximalStep()", "--prox-step"),
            entry("the columns that DataReader.predict() keeps", "--keep"));

    private Flags() {}

    public static String worded(String message) {
        String text = message;
        for (Map.Entry<String, String> method : OF_METHOD.entrySet()) {
            text = text.replace(method.getKey(), method.getValue());
        }
        return text;
    }

    /** Its notes and warnings. */
    public static Result worded(Result result) {
        return result.reworded(Flags::worded);
    }
}
