package dev.reprise.report;

import dev.reprise.fit.Round;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;

/**
 * Several runs on one problem. A run's error is its best objective's height above the optimum, over the first point's.
 *
 * @param optimum the known one, or the lowest objective that was seen
 */
public record Comparison(List<Run> runs, double optimum, double[] accuracies) {
    /** Smaller errors are rounding, and are drawn here. */
    private static final double LEAST_ERROR = 1e-16;

    /** One pairing's rounds, from round 0. */
    public record Run(String method, String restart, List<Round> rounds) {
        public String name() {
            return method + " / " + restart;
        }

        public Round last() {
            return rounds.get(rounds.size() - 1);
        }
    }

    public double error(Run run, Round round) {
        double first = run.rounds.get(0).objective() - optimum;
        return first > 0 ? Math.max(0, round.objective() - optimum) / first : 0;
    }

    /** The first round at an accuracy, if there is one. */
    public Optional<Round> reaching(Run run, double accuracy) {
        return run.rounds.stream()
                .filter(round -> error(run, round) <= accuracy)
                .findFirst();
    }

    /** A header; then for each run, a row for each accuracy that it reached and one for its end. */
    public List<List<String>> table() {
        List<List<String>> rows = new ArrayList<>(
                List.of(List.of("method / restart", "error", "rounds", "steps", "products", "seconds")));
        for (Run run : runs) {
            BiConsumer<String, Round> add = (error, round) -> rows.add(List.of(
                    run.name(),
                    error,
                    Long.toString(round.round()),
                    Long.toString(round.iterations()),
                    Long.toString(round.products()),
                    Figures.number(round.seconds(), 3)));
            for (double accuracy : accuracies) {
                reaching(run, accuracy)
                        .ifPresent(round -> add.accept(String.format(Locale.ROOT, "%.0e", accuracy), round));
            }
            add.accept(String.format(Locale.ROOT, "ends at %.1e", error(run, run.last())), run.last());
        }
        return rows;
    }

    public String page(String title) {
        Page page = new Page(title)
                .text(
                        "p",
                        "The error is the best objective's height above " + Figures.number(optimum, 12)
                                + ", as a fraction of the first point's.");
        page.text("h2", "Error against rounds").plot(curves("rounds", Round::round));
        page.text("h2", "Error against time").plot(curves("seconds", Round::seconds));
        page.text("h2", "Work to each accuracy").table(table());
        page.text("h2", "Which copy restarted when").text("p", "Each dot is a restart. Copy 0 has the finest target.");
        for (Run run : runs) {
            double[] rounds = run.rounds.stream()
                    .flatMapToDouble(round -> round.restarted().stream().mapToDouble(copy -> round.round()))
                    .toArray();
            double[] copies = run.rounds.stream()
                    .flatMapToDouble(round -> round.restarted().stream().mapToDouble(copy -> copy))
                    .toArray();
            Axis across = new Axis("rounds", false);
            Axis up = new Axis("copy", false);
            DoubleStream.of(0, run.last().round()).forEach(across::include);
            DoubleStream.of(0, 4).forEach(up::include);
            page.text("h3", run.name() + ": " + rounds.length + " restarts");
            if (rounds.length > 0) {
                page.plot(new Plot(across, up, 150).dots("restart", rounds, copies));
            }
        }
        return page.finish();
    }

    private Plot curves(String name, ToDoubleFunction<Round> position) {
        Plot plot = new Plot(new Axis(name, false), new Axis("error", true), 340);
        runs.forEach(run -> plot.line(
                run.name(),
                run.rounds.stream().mapToDouble(position).toArray(),
                run.rounds.stream()
                        .mapToDouble(round -> Math.max(LEAST_ERROR, error(run, round)))
                        .toArray()));
        return plot;
    }
}
