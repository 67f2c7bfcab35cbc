package dev.reprise.device.cpu.stage;

import dev.reprise.device.Stage;
import dev.reprise.device.Workers;
import java.util.function.IntConsumer;

/** A {@link Stage.Runs}. */
public record CpuRuns(Stage.Runs stage, double[][] memory, Workers workers) implements IntConsumer {
    private static final int VALUES_PER_TASK = 8192;

    @Override
    public void accept(int lanes) {
        int rows = stage.input().rows();
        if (stage.length() == 0) {
            byKeys(rows * lanes, lanes);
            return;
        }
        int size = stage.length() * lanes;
        int perTask = Math.max(1, VALUES_PER_TASK / size) * size;
        workers.run((rows * lanes - 1) / perTask + 1, (task, worker) -> {
            int end = (int) Math.min(rows * lanes, (task + 1L) * perTask);
            for (int first = task * perTask; first < end; first += size) {
                for (int lane = 0; lane < lanes; lane++) {
                    combine(first + lane, Math.min(end, first + size), lanes);
                }
            }
        });
    }

    private void byKeys(int count, int lanes) {
        double[] keys = memory[stage.keys().id()];
        for (int at = 0; at < count; at++) {
            if (at < lanes || keys[at - lanes] != keys[at]) {
                int end = at + lanes;
                while (end < count && keys[end] == keys[at]) {
                    end += lanes;
                }
                combine(at, Math.min(count, end), lanes);
            }
        }
    }

    private void combine(int first, int end, int step) {
        double[] input = memory[stage.input().id()];
        double[] output = memory[stage.output().id()];
        boolean largest = stage.largest();
        double total = input[first];
        for (int at = first + step; at < end; at += step) {
            total = largest ? Math.max(total, input[at]) : total + input[at];
        }
        for (int at = first; at < end; at += step) {
            output[at] = total;
        }
    }
}
