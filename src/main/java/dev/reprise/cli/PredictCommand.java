package dev.reprise.cli;

import dev.reprise.cli.text.Outputs;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.io.DataReader;
import dev.reprise.io.Predictions;
import dev.reprise.io.ResultReader;
import dev.reprise.io.ScoreFile;
import dev.reprise.io.source.AtomicFile;
import dev.reprise.report.Figures;
import dev.reprise.report.Quality;
import dev.reprise.report.TextTable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code reprise predict}. */
@Command(
        description = "Predict from a saved result: one CSV line for each row of the data.",
        footer = {
            "",
            "Examples:",
            "  reprise predict model.json new.csv > predictions.csv",
            "  reprise predict model.json new.csv --lambda 1se --out predictions.csv"
        })
final class PredictCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "MODEL", description = "A file written with --out FILE.json.")
    Path modelFile;

    @Mixin
    DataOptions data;

    @Mixin
    LargeDataOptions large;

    @Option(
            names = "--lambda",
            paramLabel = "A|min|1se",
            description = "The fit to use (default: the cross-validated one, or the only one).")
    @Nullable
    String lambda;

    @Option(
            names = "--out",
            paramLabel = "FILE",
            description = "Write the predictions there as CSV; or to a .score file, the fit's variants for PLINK.")
    @Nullable
    Path out;

    @Option(
            names = "--offset",
            paramLabel = "NAME",
            description = "The offset: a column, or a file (default: the column that training used).")
    @Nullable
    String offset;

    @Option(names = "--exposure", paramLabel = "NAME", description = "The same, where the offset is its logarithm.")
    @Nullable
    String exposure;

    @Option(
            names = "--keep",
            split = ",",
            paramLabel = "NAME",
            description = "A table's columns to copy into the output.")
    String @Nullable [] kept;

    private final Terminal terminal;

    PredictCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() {
        Outputs.check(data.inputs(modelFile.toString(), offset, exposure, large.covariates), out);
        Result model = ResultReader.read(modelFile);
        List<Fit> fits;
        try {
            fits = model.groups().values().stream()
                    .filter(own -> own.fits().stream().anyMatch(fit -> fit.status() != Status.SKIPPED))
                    .flatMap(own -> own.targets().stream().flatMap(target -> choose(own, target).stream()))
                    .toList();
        } catch (BadInputException unclear) {
            throw new BadInputException(modelFile + ": " + unclear.getMessage());
        }
        if (out != null && ScoreFile.isNamed(out)) {
            BadInputException.require(
                    model.encoding().by().isEmpty(),
                    out + ": a score file holds one model, but " + modelFile + " has one for each group");
            AtomicFile.write(out, ScoreFile.of(model, fits, out)::write);
            return 0;
        }
        DataReader given =
                offset == null ? data.reader(terminal) : data.reader(terminal).offset(offset);
        DataReader reader = large.readWith(exposure == null ? given : given.exposure(exposure), terminal);
        List<Predictions> done = new ArrayList<>();
        AtomicFile.Content content = stream ->
                done.add(reader.predict(model, fits, data.file, kept == null ? List.of() : List.of(kept), stream));
        if (out != null) {
            AtomicFile.write(out, content);
        } else {
            terminal.write(content);
        }
        done.forEach(predictions -> describe(model, fits, predictions));
        return 0;
    }

    private void describe(Result model, List<Fit> all, Predictions predictions) {
        List<Fit> fitted =
                all.stream().filter(fit -> fit.status() != Status.SKIPPED).toList();
        List<Fit> fits = fitted.stream()
                .filter(fit -> fit.group().equals(fitted.get(0).group()))
                .toList();
        fitted.stream()
                .filter(fit -> fit.status() != Status.CONVERGED)
                .map(fit -> (fit.group().isEmpty() ? "the fit" : "a group's fit") + " for '" + fit.target()
                        + "' did not converge (" + fit.status() + ")")
                .distinct()
                .forEach(terminal::warn);
        for (int k = 0; k < (fits.get(0).classLabel().isEmpty() ? fits.size() : 1); k++) {
            Fit fit = fits.get(k);
            List<String> classes = model.encoding().classes().getOrDefault(fit.target(), List.of());
            if (classes.size() == 2 && fit.classLabel().isEmpty()) {
                terminal.note("the probability is that '" + fit.target() + "' is '" + classes.get(1) + "'");
            }
            terminal.note("'" + fit.target() + "'"
                    + (Double.isNaN(fit.quantile()) ? "" : ", quantile " + fit.quantile() + ",")
                    + (fit.group().isEmpty() ? " at lambda " + Figures.number(fit.lambda()) : " by group")
                    + (fit.lastRow() < 0 ? "" : ", from the last window")
                    + predictions.errors(k).entrySet().stream()
                            .map(error -> ", " + error.getKey() + " " + Figures.number(error.getValue()))
                            .collect(Collectors.joining()));
            if (!classes.isEmpty() && !predictions.errors(k).isEmpty()) {
                TextTable.of(Quality.confusion(classes, predictions.confusion(k)))
                        .lines()
                        .forEach(terminal::note);
            }
        }
    }

    private List<Fit> choose(Result model, String target) {
        if (lambda == null) {
            return model.chosen(target);
        }
        String choice = lambda.toLowerCase(Locale.ROOT).replaceFirst("^lambda\\.?", "");
        if (choice.equals("min") || choice.equals("1se")) {
            return model.paths(target).stream()
                    .map(path -> {
                        CrossValidation curve = model.curveOf(path.get(0))
                                .orElseThrow(() ->
                                        new BadInputException("was not cross-validated, so --lambda needs a number"));
                        return Result.nearest(path, choice.equals("min") ? curve.lambdaMin() : curve.lambda1se());
                    })
                    .toList();
        }
        try {
            return model.allAt(target, Double.parseDouble(lambda));
        } catch (NumberFormatException word) {
            throw new BadInputException("--lambda takes a number, min or 1se, not '" + choice + "'");
        }
    }
}
