package dev.reprise.solve.linear;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.reprise.Sample;
import dev.reprise.Shared;
import dev.reprise.fit.Algorithm;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.io.DataReader;
import dev.reprise.matrix.Vectors;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.RandomMatrices_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LeastSquaresTest {
    private static Fit solve(LeastSquares problem, Dataset data) {
        Result result = problem.fit(data);
        assertThat(result.converged())
                .as("%s", result.fits().get(0).certificate())
                .isTrue();
        return result.fits().get(0);
    }

    @Test
    void twinColumnsGetEqualShares() {
        Fit fit = solve(
                LeastSquares.defaults().intercept(true),
                Sample.square().withColumn(1, 1, -1, -1).dense());
        assertThat(fit.coefficients()).containsExactly(new double[] {1.5, 1, 1.5}, within(1e-12));
        assertThat(fit.intercept()).isCloseTo(10, within(1e-12));
    }

    @ParameterizedTest
    @CsvSource({"1,1,1", "1,9,1", "9,1,1", "60,20,20", "60,20,7", "20,60,20", "20,60,5", "33,33,32"})
    void theAnswerIsThePseudoinverses(int height, int width, int rank) {
        Random random = new Random(height + rank);
        DMatrixRMaj a = CommonOps_DDRM.mult(
                RandomMatrices_DDRM.rectangleGaussian(height, rank, 0, 1, random),
                RandomMatrices_DDRM.rectangleGaussian(rank, width, 0, 1, random),
                null);
        CommonOps_DDRM.multCols(a, random.doubles(width, 0.2, 5).toArray());
        Sample sample = new Sample(a.get2DData(), random.doubles(height).toArray());
        DMatrixRMaj inverse = new DMatrixRMaj(width, height);
        CommonOps_DDRM.pinv(a, inverse);
        double[] expected = CommonOps_DDRM.mult(inverse, new DMatrixRMaj(sample.y()), null).data;
        for (Solver solver : List.of(
                Solver.defaults(),
                Solver.defaults().plain(true),
                Solver.defaults().method(Algorithm.FISTA))) {
            for (Dataset data : List.of(sample.dense(), sample.sparse())) {
                assertThat(solve(LeastSquares.defaults().solver(solver), data).coefficients())
                        .containsExactly(expected, within(1e-6 * Sample.norm(expected)));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"50,20", "20,50"})
    void ridgeMeetsItsNormalEquationsForEveryTarget(int height, int width) {
        Sample sample = Sample.correlated(4, height, width, 0.6);
        List<Sample> each = List.of(sample, sample.withTarget(v -> 0), sample.withTarget(v -> v * v));
        List<Fit> fits = LeastSquares.defaults()
                .ridge(2.5)
                .intercept(true)
                .fit(Dataset.of(sample.rows(), each.stream().map(Sample::y).toArray(double[][]::new)))
                .fits();
        for (int t = 0; t < each.size(); t++) {
            double[] residual = each.get(t).residual(fits.get(t));
            assertThat(Arrays.stream(residual).sum()).isCloseTo(0, within(1e-9));
            for (int j = 0; j < width; j++) {
                assertThat(Sample.dot(sample.column(j), residual))
                        .isCloseTo(2.5 * fits.get(t).coefficients()[j], within(1e-9));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "well1033,0.7521578692,10278.82228",
        "illc1033,0.7521578687,10302.31520",
        "well1850,1.278139346,16184.10251",
        "illc1850,1.278139346,16200.64368"
    })
    void surveyingProblemsMeetTheirPublishedNorms(String name, double residual, double size) {
        Dataset data = DataReader.defaults()
                .rhs(Shared.data("least-squares/" + name + "_rhs1.mtx.gz"))
                .read(Shared.data("least-squares/" + name + ".mtx.gz"));
        for (Solver solver : List.of(Solver.defaults(), Solver.defaults().plain(true))) {
            Fit fit = solve(LeastSquares.defaults().solver(solver), data);
            assertThat(Math.sqrt(2 * fit.objective())).isCloseTo(residual, withinPercentage(1e-5));
            assertThat(Sample.norm(fit.value())).isCloseTo(size, withinPercentage(1e-4));
        }
    }

    @ParameterizedTest
    @CsvSource({"Longley,9", "NoInt1,9", "Wampler1,8", "Filip,6"})
    void nistCoefficientsAreMetToTheirDigits(String name, int digits) throws IOException {
        List<String[]> lines = Files.readAllLines(Shared.data("nist/" + name + ".dat")).stream()
                .map(line -> line.trim().split("\\s+"))
                .toList();
        double[] certified = lines.stream()
                .skip(30)
                .filter(line -> line[0].matches("B\\d+"))
                .mapToDouble(line -> Double.parseDouble(line[1]))
                .toArray();
        List<double[]> data = lines.stream()
                .skip(60)
                .filter(line -> line.length > 1)
                .map(line ->
                        Arrays.stream(line).mapToDouble(Double::parseDouble).toArray())
                .toList();
        int first = certified.length == 1 ? 1 : 0;
        double[] y = data.stream().mapToDouble(row -> row[0]).toArray();
        // The constant is a column of ones, and then the intercept. Each goes plain, with weights, with bounds that do
        // not bind,
        // and beside a further column that a bound holds at 0.
        for (int way = 4 * first; way < 8; way++) {
            int skip = way / 4;
            int from = skip;
            double[][] rows = data.stream()
                    .map(row -> IntStream.range(from, certified.length + first)
                            .mapToDouble(k -> k == 0 ? 1 : row.length > 2 ? row[k] : Math.pow(row[1], k))
                            .toArray())
                    .toArray(double[][]::new);
            LeastSquares problem = LeastSquares.defaults().intercept(skip > first);
            Dataset plain = Dataset.of(rows, y);
            int count = rows[0].length;
            Fit fit = switch (way % 4) {
                case 0 -> solve(problem, plain);
                case 1 -> solve(problem, plain.weights(Vectors.of(y.length, i -> 3)));
                case 2 -> solve(problem.lower(-1e9), plain);
                default ->
                    solve(
                            problem.lower(Vectors.of(count + 1, j -> j < count ? Double.NEGATIVE_INFINITY : 0))
                                    .upper(Vectors.of(count + 1, j -> j < count ? Double.POSITIVE_INFINITY : 0)),
                            new Sample(rows, y)
                                    .withColumn(Vectors.of(y.length, Math::sin))
                                    .dense());
            };
            double[] found = DoubleStream.concat(
                            DoubleStream.of(fit.intercept()).limit(skip - first), Arrays.stream(fit.coefficients()))
                    .toArray();
            for (int k = 0; k < certified.length; k++) {
                assertThat(found[k] / certified[k]).isCloseTo(1, within(Math.pow(10, -digits)));
            }
        }
    }
}
