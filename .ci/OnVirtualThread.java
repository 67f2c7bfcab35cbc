import dev.reprise.fit.Dataset;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** Fits on a GPU from virtual threads, whose listeners sleep and so move them among the system's threads. It needs JDK 21. */
final class OnVirtualThread {
    private OnVirtualThread() {}

    public static void main(String[] arguments) throws Exception {
        Random random = new Random(1);
        double[][] rows =
                Stream.generate(() -> random.doubles(10).toArray()).limit(40).toArray(double[][]::new);
        Dataset data = Dataset.of(rows, random.doubles(40).toArray());
        Solver solver = Solver.defaults()
                .device("cuda")
                .plain(true)
                .maxRounds(20)
                .onProgress(progress -> LockSupport.parkNanos(60_000_000));
        Callable<Result> fit =
                () -> Lasso.defaults().lambdas(0.01).solver(solver).fit(data);
        double[] expected = fit.call().best().coefficients();
        ExecutorService threads = (ExecutorService)
                Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
        for (Future<Result> result : threads.invokeAll(List.of(fit, fit, fit, fit))) {
            if (!Arrays.equals(result.get().best().coefficients(), expected)) {
                throw new AssertionError("a fit on a virtual thread gave another answer");
            }
        }
    }
}
