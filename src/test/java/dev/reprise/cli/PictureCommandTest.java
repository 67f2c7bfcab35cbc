package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.reprise.fit.FourierSamples;
import dev.reprise.fit.Picture;
import dev.reprise.io.Pictures;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PictureCommandTest {
    @TempDir
    Path folder;

    private Path picture(String name, int height, int width, IntBinaryOperator pixel) {
        Pictures.write(
                Picture.of(IntStream.range(0, height)
                        .mapToObj(i -> IntStream.range(0, width)
                                .mapToDouble(j -> pixel.applyAsInt(i, j))
                                .toArray())
                        .toArray(double[][]::new)),
                folder.resolve(name));
        return folder.resolve(name);
    }

    @Test
    void samplesAndAMaskFromFilesGiveTheImageBack() {
        Picture truth =
                Pictures.read(picture("image.png", 15, 22, (i, j) -> i > 3 && i < 9 && j > 5 && j < 14 ? 1 : 0));
        boolean[][] mask = FourierSamples.radialMask(15, 22, 0.4);
        Pictures.write(FourierSamples.simulate(truth, mask, 0, 0).spectrum(), folder.resolve("samples.npy"));
        for (String out : List.of("out.npy", "out.png")) {
            assertThat(Run.of(
                                    "tv",
                                    folder.resolve("samples.npy"),
                                    "--mask",
                                    picture("mask.png", 15, 22, (i, j) -> mask[i][j] ? 1 : 0),
                                    "--out",
                                    folder.resolve(out))
                            .exit())
                    .isZero();
            assertThat(truth.distance(Pictures.read(folder.resolve(out)))).isLessThan(1e-3);
        }
        assertThat(Run.of("tv", folder.resolve("image.png"), "--mask variable-density --fraction 0.4 --noise 1e-4")
                        .out())
                .contains("The error is");
    }

    @Test
    void badInputNamesItsCause() {
        Path samples = picture("samples.npy", 4, 6, (i, j) -> i);
        Run.of("tv", samples, "--mask", picture("mask.png", 5, 6, (i, j) -> 1))
                .isRefusedWith("mask.png", "5 by 6", "4 by 6");
        Run.of("tv", samples).isRefusedWith("--mask", "--simulate");
        Run.of("tv", samples, "--sigma -1").isRefusedWith("sigma", "negative");
        Run.of("basis-pursuit", samples, "--sigma -1").isRefusedWith("sigma", "negative");
        Run.of("lstsq", samples, "--rhs", picture("b.npy", 4, 1, (i, j) -> i)).isRefusedWith("samples.npy", "complex");
    }

    @Test
    void aComplexAnswerHasItsImaginaryParts() throws IOException {
        Path matrix = Run.file(folder, "a.mtx", "%%MatrixMarket matrix coordinate complex general\n1 1 1\n1 1 0 2\n");
        JsonNode fit = Run.of("basis-pursuit", matrix, "--json --rhs", Run.file(folder, "b", "4\n"))
                .fit();
        assertThat(Run.numbers(fit.get("imaginary"))).containsExactly(new double[] {-2}, within(1e-6));
    }
}
