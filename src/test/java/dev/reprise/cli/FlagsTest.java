package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.reprise.io.DataReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FlagsTest {
    private static final Pattern FLAG = Pattern.compile("[ \"(]--[a-z][a-z0-9-]+");
    private static final Pattern METHOD = Pattern.compile(
            "\\b(DataReader|ResultWriter|Solver|Regression|Penalized|Dataset|Logistic|Quantile)\\.(\\w+)\\(");

    /** The text between quotes in every source outside the command line. */
    private static List<String> messages() throws IOException {
        List<String> found = new ArrayList<>();
        try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
            for (Path file : files.filter(path -> path.toString().endsWith(".java")
                            && !path.getParent().endsWith("cli"))
                    .toList()) {
                Pattern.compile("\"(?:[^\"\\\\\\n]++|\\\\.)*+\"")
                        .matcher(Files.readString(file))
                        .results()
                        .forEach(text -> found.add(text.group().replace("\\\"", "\"")));
            }
        }
        return found;
    }

    @Test
    void theLibraryNamesOnlyOtherProgramsFlags() throws IOException {
        assertThat(messages().stream()
                        .flatMap(text -> FLAG.matcher(text).results())
                        .map(flag -> flag.group().substring(1)))
                .containsOnly(
                        "--add-modules",
                        "--gpu-architecture",
                        "--gpus",
                        "--self-test",
                        "--std",
                        "--upgrade",
                        "--make-bed",
                        "--set-all-var-ids",
                        "--update-ids");
    }

    @Test
    void everyMethodThatItNamesExistsAndHasAFlag() throws IOException, ClassNotFoundException {
        List<String> naming = messages().stream().filter(METHOD.asPredicate()).toList();
        assertThat(naming)
                .hasSizeGreaterThan(60)
                .allSatisfy(text -> assertThat(Flags.worded(text)).doesNotContainPattern(METHOD));
        for (MatchResult call :
                naming.stream().flatMap(text -> METHOD.matcher(text).results()).toList()) {
            Class<?> type = Class.forName(
                    "dev.reprise." + (call.group(1).matches(".*(Reader|Writer)") ? "io." : "fit.") + call.group(1));
            assertThat(type.getMethods()).extracting(each -> each.getName()).contains(call.group(2));
        }
    }

    @Test
    void aProgramHearsOfMethodsAndTheCommandLineOfFlags() {
        assertThatThrownBy(() -> DataReader.defaults()
                        .targets("price")
                        .rhs(Path.of("y.npy"))
                        .read(Path.of("examples/houses.csv")))
                .hasMessage("give DataReader.targets() or DataReader.rhs(), not both");
        Run run = Run.of("lasso", "examples/houses.csv", "--lambda", "1", "--copies", "3", "--json");
        assertThat(List.of(run.out(), run.err()))
                .allSatisfy(text -> assertThat(text).contains("--copies is unused"));
    }
}
