package dev.reprise.cli;

import dev.reprise.fit.Progress;
import java.util.function.Consumer;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** A progress bar on standard error, shown only on a terminal and only once the work has proved long. */
final class ProgressDisplay implements Consumer<Progress>, AutoCloseable {
    private static final long QUIET_NANOS = 700_000_000;
    private static final int WIDTH = 78;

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
            bar.stepTo(progress.done()).setExtraMessage("round " + progress.rounds());
        }
    }

    @Override
    public void close() {
        if (bar != null) {
            bar.close();
            terminal.err().print("\r" + " ".repeat(WIDTH) + "\r");
        }
    }
}
