package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.reprise.Shared;
import dev.reprise.io.ResultReader;
import dev.reprise.io.ResultWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PredictTest {
    private static final String TRAINING = "size,town,y\n1,a,1\n2,a,2\n1,b,11\n2,b,12\n3,c,23\n3,b,13\n";

    @TempDir
    Path folder;

    private Path model(String command, String data, String options) throws IOException {
        Path model = folder.resolve("model.json");
        Run run = Run.of(command, Run.file(folder, "train", data), options, "--out", model);
        assertThat(run.exit()).as(run.err()).isZero();
        return model;
    }

    private static void predicts(Run run, double... values) {
        assertThat(run.exit()).as(run.err()).isZero();
        assertThat(run.out()
                        .lines()
                        .skip(1)
                        .mapToDouble(line -> Double.parseDouble(line.split(",")[0]))
                        .toArray())
                .containsExactly(values, within(1e-6));
    }

    @Test
    void columnsAreMatchedByNameAndEveryRowGetsALine() throws IOException {
        Run run = Run.of(
                "predict",
                model("lstsq", TRAINING, "--intercept"),
                Run.file(folder, "new", "extra,TOWN,size\nx,c,1\ny,z,5\nx,b,\nx,,1\n"));
        predicts(run, 21, 5, 12, 11);
        assertThat(run.err())
                .containsPattern("warning: .*never saw 'z' in 'town'.*base level")
                .containsPattern("warning: .*filled 1 empty cells of 'size'");
        Run.of("predict", folder.resolve("model.json"), Run.file(folder, "new", "sise,town\n1,a\n"))
                .isRefusedWith("no column 'size'", "'sise'");
    }

    @Test
    void errorsAreMeasuredWhereTheTargetIsPresent() throws IOException {
        assertThat(Run.of(
                                "predict",
                                model("lstsq", TRAINING, "--intercept"),
                                Run.file(folder, "new", "y,size,town\n4,1,a\n,1,a\n7,1,b\n"))
                        .err())
                .contains("rmse 3.53553, mae 3.5");
    }

    @Test
    void aPathNeedsAChoiceOfPenalty() throws IOException {
        Path model = model("lasso", Run.SQUARE, "--lambda 0.5,2");
        Path data = folder.resolve("train");
        Run.of("predict", model, data).isRefusedWith("model.json", "give --lambda");
        Run.of("predict", model, data, "--lambda 1.9").isRefusedWith("the nearest is at 2.0");
        predicts(Run.of("predict", model, data, "--lambda 2"), 11, 11, 9, 9);
    }

    @Test
    void wordsAreClassesAndTheLaterIsPositive() throws IOException {
        Path model = model(
                "logistic",
                "x,kind\n0,spam\n0,ham\n0,ham\n0,ham\n1,spam\n1,spam\n1,spam\n1,ham\n",
                "--lambda 0 --tol 1e-9");
        Run run = Run.of("predict", model, Run.file(folder, "new", "x,kind\n1,spam\n0,spam\n"));
        predicts(run, 0.75, 0.25);
        assertThat(run.out()).matches("probability,label\n.*,spam\n.*,ham\n");
        assertThat(run.err()).contains("accuracy 0.5");
        Run.of("lasso", folder.resolve("train")).isRefusedWith("holds text");
    }

    @Test
    void libsvmIndicesCountAsInTraining() throws IOException {
        predicts(
                Run.of(
                        "predict",
                        model("lstsq", "1 0:1\n10 1:1\n100 2:1\n", ""),
                        Run.file(folder, "new", "0 1:1\n0 2:1 7:1\n")),
                10,
                100);
    }

    @Test
    void aTestFileWithMoreColumnsPredictsWithANote() {
        Path model = folder.resolve("model.json");
        Run.of("logistic", Shared.data("libsvm/a1a"), "--lambda 0.005 --out", model);
        Run run = Run.of("predict", model, Shared.data("libsvm/a1a.t"));
        assertThat(run.out()).hasLineCount(30957).contains(",-1\n");
        assertThat(run.err()).contains("has 123 columns and the model 119", "accuracy 0.84");
    }

    @ParameterizedTest
    @CsvSource({"Hitters.csv,Salary,322", "california-housing.csv,median_house_value,20640"})
    void rawTablesBecomeAModelAReportAndPredictionsInTwoCommands(String name, String target, int rows) {
        Path model = folder.resolve("model.json");
        assertThat(Run.of(
                                "lasso",
                                Shared.data("tables/" + name),
                                "--cv 10 --target",
                                target,
                                "--out",
                                model,
                                "--report",
                                folder.resolve("fit.html"))
                        .out())
                .contains("lambda1se", "The chosen model");
        Run run = Run.of("predict", model, Shared.data("tables/" + name));
        assertThat(run.out()).hasLineCount(rows + 1).doesNotContain("NaN");
        assertThat(run.err()).containsPattern("r2 0.[456]");
    }

    @Test
    void aStoredFileOfFormatTwoOpensWhole() throws IOException {
        Path stored = Path.of("src/test/resources/format-2.json");
        ByteArrayOutputStream again = new ByteArrayOutputStream();
        JsonNode expected = new ObjectMapper().readTree(stored.toFile());
        ResultWriter.of(ResultReader.read(stored))
                .readSeconds(expected.at("/seconds/read").asDouble())
                .writeJson(again);
        assertThat(new ObjectMapper().readTree(again.toByteArray())).isEqualTo(expected);
        assertThat(Run.of("predict", stored, Run.file(folder, "new", "size,town,years\n9,b,1\n"))
                        .out())
                .contains("\n26.558487560");
    }

    @Test
    void aStoredFileOfFormatOneOpensWholeAndANewerOneIsRefused() throws IOException {
        Path stored = Path.of("src/test/resources/format-1.json");
        ByteArrayOutputStream again = new ByteArrayOutputStream();
        JsonNode expected = new ObjectMapper().readTree(stored.toFile());
        ResultWriter.of(ResultReader.read(stored))
                .readSeconds(expected.at("/seconds/read").asDouble())
                .writeJson(again);
        assertThat(new ObjectMapper().readTree(again.toByteArray())).isEqualTo(expected);
        assertThat(Run.of("predict", stored, Run.file(folder, "new", "size,town\n9,b\n"))
                        .out())
                .endsWith(",yes\n");
        Run.of(
                        "predict",
                        Run.file(folder, "next.json", Files.readString(stored).replace("\"format\":1", "\"format\":4")),
                        stored)
                .isRefusedWith("next.json", "format 4, from a newer Reprise");
    }

    @Test
    void weightsFromAFileFollowTheirRowsWhenSomeAreDropped() throws IOException {
        Run.of(
                        "lasso",
                        Run.file(folder, "a", "x1,x2,y\n5,,1\n1,1,14\n1,-1,12\n9,9,9\n-1,1,8\n-1,-1,6\n"),
                        "--lambda 0.5 --json --weights",
                        Run.file(folder, "w", "7\n1\n1\n0\n1\n1\n"))
                .gives(2.5, 0.5);
        Run.of(
                        "lasso",
                        Run.file(folder, "a", "x1,x2,y,w\n1,1,14,2\n1,-1,12,2\n9,9,9,0\n-1,1,8,2\n-1,-1,6,2\n"),
                        "--lambda 0.5 --json --weights W")
                .gives(2.5, 0.5);
    }
}
