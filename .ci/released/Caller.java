import dev.reprise.device.DeviceException;
import dev.reprise.fit.Algorithm;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.BasisPursuit;
import dev.reprise.fit.Certificate;
import dev.reprise.fit.Constraint;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Fit;
import dev.reprise.fit.FourierSamples;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.Logistic;
import dev.reprise.fit.MaxAffine;
import dev.reprise.fit.Minimizer;
import dev.reprise.fit.Picture;
import dev.reprise.fit.Restart;
import dev.reprise.fit.Result;
import dev.reprise.fit.Round;
import dev.reprise.fit.Solver;
import dev.reprise.fit.SqrtLasso;
import dev.reprise.fit.Status;
import dev.reprise.fit.TotalVariation;
import dev.reprise.io.DataReader;
import dev.reprise.io.ResultReader;
import dev.reprise.io.ResultWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A user's program. It is compiled against a release, and must run unchanged on every later one. */
final class Caller {
    private static final double[][] ROWS = {{1, 1}, {1, -1}, {-1, 1}, {-1, -1}};

    public static void main(String[] args) {
        Path file = Path.of(args[1]);
        Dataset houses = DataReader.defaults()
                .targets("price")
                .missing(DataReader.Missing.MEAN)
                .read(Path.of(args[0]));
        Result path =
                Lasso.defaults().l1Ratio(0.9).lambdaCount(10).crossValidate(3).fit(houses);
        // The first run leaves a file for the second.
        if (!file.toFile().exists()) {
            ResultWriter.of(path).write(file);
        }
        Result stored = ResultReader.read(file);
        expect(path.best().objective() / stored.best().objective(), 1);
        expect(
                DataReader.defaults()
                        .predict(stored, List.of(stored.best()), Path.of(args[0]))
                        .errors(0)
                        .size(),
                3);
        solves();
        refusals();
        Fit own = new Fit(
                "y",
                0,
                1,
                2,
                new int[] {0},
                new double[] {2},
                new double[0],
                0,
                0,
                new Certificate(Certificate.Kind.NONE, 0, 0),
                Status.CONVERGED,
                0,
                0);
        Result made = new Result(
                "lasso", "cpu", List.of(), Encoding.NONE, 0, 0, 0, List.of(own), List.of(), List.of(), List.of());
        expect(made.best().predict(ROWS)[0], 3);
    }

    private static void solves() {
        Dataset square = Dataset.of(ROWS, new double[] {14, 12, 8, 6});
        List<Round> rounds = new ArrayList<>();
        Solver plain = Solver.defaults()
                .plain(true)
                .method(Algorithm.TSENG)
                .restart(Restart.SYNC)
                .onRound(rounds::add);
        expect(Lasso.defaults().lambdas(0.5).solver(plain).fit(square).best().value()[0], 2.5);
        expect(rounds.get(0).method().ordinal(), Algorithm.TSENG.ordinal());
        expect(
                LeastSquares.defaults()
                        .intercept(true)
                        .upper(2)
                        .fit(square.weights(1, 1, 1, 1))
                        .best()
                        .value()[0],
                2);
        expect(
                Logistic.defaults()
                        .lambdas(9)
                        .fit(Dataset.of(ROWS, new double[] {0, 1, 1, 1}))
                        .best()
                        .probabilities(ROWS)[0],
                0.75);
        Dataset exact = Dataset.of(ROWS, new double[] {4, 2, -2, -4});
        expect(BasisPursuit.defaults().fit(exact).best().objective(), 4);
        expect(SqrtLasso.defaults().lambdas(0.1).fit(exact).best().objective(), 0.4);
        expect(MaxAffine.defaults().within(Constraint.ball(9)).fit(exact).best().objective(), 0);
        Picture flat = Picture.of(new double[][] {{1, 1}, {1, 1}});
        FourierSamples samples = FourierSamples.simulate(flat, FourierSamples.radialMask(2, 2, 0.5), 0, 1);
        expect(Picture.of(TotalVariation.defaults().fit(samples).best(), 2).distance(flat), 0);
        Minimizer parabola = Minimizer.of(1, (x, gradient) -> Math.pow(gradient[0] = x[0] - 3, 2) / 2);
        expect(
                parabola.solver(Solver.defaults().optimum(0).tolerance(1e-12))
                        .minimize()
                        .best()
                        .value()[0],
                3);
    }

    private static void refusals() {
        Dataset square = Dataset.of(ROWS, new double[] {14, 12, 8, 6});
        refused(BadInputException.class, () -> Lasso.defaults().lambdas(-1));
        refused(BadInputException.class, () -> LeastSquares.defaults().lower(Double.NaN));
        refused(
                BadInputException.class,
                () -> Lasso.defaults().penaltyFactors(1, 2, 3).fit(square));
        refused(BadInputException.class, () -> Lasso.defaults().crossValidate(9).fit(square));
        refused(
                BadInputException.class,
                () -> Lasso.defaults()
                        .solver(Solver.defaults().method(Algorithm.PDHG))
                        .fit(square));
        refused(
                BadInputException.class,
                () -> MaxAffine.defaults()
                        .within(Constraint.box(new double[] {1}, new double[1]))
                        .fit(square));
        refused(
                DeviceException.class,
                () -> Lasso.defaults()
                        .solver(Solver.defaults().device("cuda:999"))
                        .fit(square));
    }

    private static void refused(Class<?> expected, Runnable work) {
        try {
            work.run();
        } catch (RuntimeException thrown) {
            if (expected.isInstance(thrown)) {
                return;
            }
            throw thrown;
        }
        throw new AssertionError("no " + expected);
    }

    private static void expect(double found, double expected) {
        if (!(Math.abs(found - expected) <= 1e-3)) {
            throw new AssertionError(found + " in place of " + expected);
        }
    }
}
