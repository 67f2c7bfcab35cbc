package dev.reprise.cli;

import dev.reprise.fit.Progress;
import dev.reprise.solve.Routes;
import java.util.function.Consumer;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** A progress bar on standard error, shown only on a terminal and only once the work has proved long. */
final class ProgressDisplay implements Consumer<Progress>, AutoCloseable {
    private static final long QUIET_NANOS = 700_000_000;
    private static final int WIDTH = 79;

    private final Terminal terminal;
    private final boolean wanted;
    private final long started = System.nanoTime();
    private @Nullable ProgressBar bar;

    ProgressDisplay(Terminal terminal) {
        this.terminal = terminal;
        wanted = terminal.showsProgress();
    }

    @Override
    public void accept(Progress progress) {
        if (bar == null && wanted && System.nanoTime() - started > QUIET_NANOS) {
            bar = new ProgressBarBuilder()
                    .setTaskName("fits")
                    .setInitialMax(progress.total())
                    .setStyle(ProgressBarStyle.ASCII)
                    .setUpdateIntervalMillis(100)
                    .continuousUpdate()
                    .hideEta()
                    .setConsumer(new DelegatingProgressBarConsumer(
                            line -> terminal.err().print("\r" + line), WIDTH))
                    .build();
        }
        if (bar != null) {
            bar.stepTo(progress.done()).setExtraMessage(describe(progress, (System.nanoTime() - started) * 1e-9));
        }
    }

    /** The round, or the pass over a matrix that is not held; and the time left, where that can be told. */
    static String describe(Progress progress, double seconds) {
        double passes = progress.passes();
        double openPerDone = (progress.total() - progress.done()) / Math.max(1.0, progress.done());
        if (passes == 0) {
            return "round " + progress.rounds() + (progress.done() == 0 ? "" : left(seconds * openPerDone));
        }
        // Fits end in bursts, so until the first has, the usual number of passes is the better guide.
        double more = Math.max(
                Math.ceil(passes) - passes,
                progress.done() == 0
                        ? Routes.STREAMED_PASSES - passes
                        : Math.min(Routes.STREAMED_PASSES, passes * openPerDone));
        return "pass " + (long) (passes + 1) + " at " + (int) (passes % 1 * 100) + "%" + left(seconds / passes * more);
    }

    private static String left(double seconds) {
        return ", about "
                + (seconds < 100
                        ? (long) Math.ceil(seconds) + " s"
                        : seconds < 6000 ? Math.round(seconds / 60) + " min" : Math.round(seconds / 3600) + " h")
                + " left";
    }

    @Override
    public void close() {
        if (bar != null) {
            bar.close();
            terminal.err().print("\r" + " ".repeat(WIDTH) + "\r");
        }
    }
}
