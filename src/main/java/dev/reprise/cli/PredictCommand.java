package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.io.Predictions;
import dev.reprise.io.ResultReader;
import dev.reprise.io.source.AtomicFile;
import dev.reprise.report.Figures;
import java.nio.file.Path;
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

    @Option(
            names = "--lambda",
            paramLabel = "A|min|1se",
            description = "The fit to use (default: the cross-validated one, or the only one).")
    @Nullable
    String lambda;

    @Option(names = "--out", paramLabel = "FILE.csv", description = "Write the predictions there.")
    @Nullable
    Path out;

    private final Terminal terminal;

    PredictCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() {
        Outputs.check(data.inputs(modelFile.toString()), out);
        Result model = ResultReader.read(modelFile);
        List<Fit> fits;
        try {
            fits = model.targets().stream().map(target -> choose(model, target)).toList();
        } catch (BadInputException unclear) {
            throw new BadInputException(modelFile + ": " + unclear.getMessage());
        }
        Predictions predictions =
                data.reader(terminal::note).onWarning(terminal::warn).predict(model, fits, data.file);
        if (out != null) {
            AtomicFile.write(out, predictions::writeCsv);
        } else {
            terminal.write(predictions::writeCsv);
        }
        for (int k = 0; k < fits.size(); k++) {
            Fit fit = fits.get(k);
            if (fit.status() != Status.CONVERGED) {
                terminal.warn("the fit for '" + fit.target() + "' did not converge (" + fit.status() + ")");
            }
            terminal.note("'" + fit.target() + "' at lambda " + Figures.number(fit.lambda())
                    + predictions.errors(k).entrySet().stream()
                            .map(error -> ", " + error.getKey() + " " + Figures.number(error.getValue()))
                            .collect(Collectors.joining()));
        }
        return 0;
    }

    private Fit choose(Result model, String target) {
        if (lambda == null) {
            return model.best(target);
        }
        String choice = lambda.toLowerCase(Locale.ROOT).replaceFirst("^lambda\\.?", "");
        if (choice.equals("min") || choice.equals("1se")) {
            CrossValidation curve = model.cv().stream()
                    .filter(each -> each.target().equals(target))
                    .findFirst()
                    .orElseThrow(() -> new BadInputException("was not cross-validated, so --lambda needs a number"));
            return model.at(target, choice.equals("min") ? curve.lambdaMin() : curve.lambda1se());
        }
        try {
            return model.at(target, Double.parseDouble(lambda));
        } catch (NumberFormatException word) {
            throw new BadInputException("--lambda takes a number, min or 1se, not '" + choice + "'");
        }
    }
}
