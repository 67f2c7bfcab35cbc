package dev.reprise.spark;

import dev.reprise.glm.Gaussian;
import dev.reprise.glm.Observations;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.DenseMatrix;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.spark.TaskContext;
import org.apache.spark.TaskContext$;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/** Uses a block from one new thread after another, as Spark's pool and the cleaner may. */
final class ThreadChange {
    private ThreadChange() {}

    /** Xβ's sum of squares for X = (1, 2)ᵀ and β = 3, once from each of two threads. */
    static double[] squares(SparkSession spark) {
        return JavaSparkContext.fromSparkContext(spark.sparkContext())
                .parallelize(List.of(0), 1)
                .map(unused -> inTask())
                .collect()
                .get(0);
    }

    private static double[] inTask() {
        RowBlock block = new RowBlock(new Observations(
                new DenseMatrix(new double[][] {{1}, {2}}, 1), new double[1][2], null, null, 0));
        List<Rows.Place> place = List.of(new Rows.Place(new double[] {3}, new double[1], 0, 0));
        double[] squares = new double[2];
        onNewThread(() ->
                squares[0] = 2 * block.pass(RowBlock.View.PLAIN, new Gaussian(), place, new double[1], false)[0][1]);
        onNewThread(() ->
                squares[1] = 2 * block.pass(RowBlock.View.PLAIN, new Gaussian(), place, new double[1], false)[0][1]);
        onNewThread(block::release);
        return squares;
    }

    private static void onNewThread(Runnable work) {
        TaskContext task = TaskContext.get();
        CompletableFuture.runAsync(
                        () -> {
                            TaskContext$.MODULE$.setTaskContext(task);
                            work.run();
                        },
                        job -> new Thread(job).start())
                .join();
    }
}
