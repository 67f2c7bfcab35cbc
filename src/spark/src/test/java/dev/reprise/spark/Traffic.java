package dev.reprise.spark;

import java.util.concurrent.TimeoutException;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.SparkSession;

/** Counts the jobs of some work, and the bytes that its tasks send. */
final class Traffic extends SparkListener {
    long jobs;
    long bytes;

    static Traffic of(SparkSession spark, Runnable work) throws TimeoutException {
        Traffic traffic = new Traffic();
        spark.sparkContext().listenerBus().waitUntilEmpty();
        spark.sparkContext().addSparkListener(traffic);
        work.run();
        spark.sparkContext().listenerBus().waitUntilEmpty();
        spark.sparkContext().removeSparkListener(traffic);
        return traffic;
    }

    @Override
    public void onJobStart(SparkListenerJobStart start) {
        jobs++;
    }

    @Override
    public void onTaskEnd(SparkListenerTaskEnd end) {
        bytes += end.taskMetrics() == null
                ? 0
                : end.taskMetrics().resultSize()
                        + end.taskMetrics().shuffleWriteMetrics().bytesWritten();
    }
}
