package dev.reprise.spark;

import dev.reprise.glm.Observations;
import dev.reprise.glm.RowBlocks;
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
        List<Rows.GramRequest> all = List.of(new Rows.GramRequest(new int[1], new double[1], 0, 0, false));
        double[] squares = new double[2];
        for (int k : new int[] {0, 1}) {
            onNewThread(() -> squares[k] = 3
                    * 3
                    * block.visit(RowBlocks.View.PLAIN, rows -> rows.grams(all)).get(0)[0][0]);
        }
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
