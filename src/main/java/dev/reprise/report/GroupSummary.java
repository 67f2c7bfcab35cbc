package dev.reprise.report;

import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A result with a model for each group or window, for people: how the fits ended, and how each coefficient varies among them. */
public final class GroupSummary {
    private static final int SUBJECTS = 5;
    private static final int TERMS = 30;
    private static final int PLOTTED = 8;
    private static final int POINTS = 1000;
    private static final double[] SHARES = {0, 0.25, 0.5, 0.75, 1};

    private final Result result;
    private final boolean windows;
    private final String noun;
    private final String whereAll;

    /** One fit of each model that has any, by what it predicts. */
    private final Map<String, List<Fit>> chosen = new LinkedHashMap<>();

    private final Map<Status, Integer> endings = new TreeMap<>();
    private final int count;

    /** {@code whereAll} names the way to the models themselves. */
    public GroupSummary(Result result, String whereAll) {
        this.whereAll = whereAll;
        this.result = result;
        windows = result.fits().get(0).lastRow() >= 0;
        noun = windows ? "windows" : "groups";
        Map<List<?>, Status> worst = new HashMap<>();
        result.fits()
                .forEach(fit -> worst.merge(
                        List.of(fit.group(), fit.lastRow()),
                        fit.status(),
                        (one, other) -> one == Status.CONVERGED ? other : one));
        worst.values().forEach(status -> endings.merge(status, 1, Integer::sum));
        count = worst.size();
        (windows ? result.fits().stream() : result.groups().values().stream().flatMap(GroupSummary::chosen))
                .filter(fit -> fit.status() != Status.SKIPPED)
                .forEach(fit -> chosen.computeIfAbsent(fit.subject(), unused -> new ArrayList<>())
                        .add(fit));
    }

    private static Stream<Fit> chosen(Result own) {
        return own.targets().stream()
                .flatMap(target -> own.cv().isEmpty()
                        ? own.paths(target).stream()
                                .map(path -> Collections.min(path, Comparator.comparingDouble(Fit::lambda)))
                        : own.chosen(target).stream());
    }

    private String endings() {
        double worst = result.fits().stream()
                .filter(fit -> fit.status() == Status.CONVERGED)
                .mapToDouble(fit -> fit.certificate().value())
                .max()
                .orElse(Double.NaN);
        return count + " " + (count == 1 ? noun.substring(0, noun.length() - 1) : noun)
                + (result.encoding().by().isEmpty()
                        ? ""
                        : " by " + String.join(", ", result.encoding().by())) + ": "
                + endings.entrySet().stream()
                        .map(each -> each.getValue() + " " + each.getKey())
                        .collect(Collectors.joining(", "))
                + "."
                + (Double.isNaN(worst)
                        ? ""
                        : " The largest certificate of a converged fit is " + Figures.number(worst, 2) + ".");
    }

    private String heading(String subject, List<Fit> fits) {
        boolean path = result.fits().size() > count * Math.max(1, chosen.size());
        return "'" + subject + "' over " + fits.size() + " " + noun
                + (!result.cv().isEmpty()
                        ? ", each at its own lambdaMin"
                        : path ? ", each at its smallest lambda" : "");
    }

    /** Those that are used most often, in their order. */
    private static int[] columns(List<Fit> fits, int most) {
        int[] uses = new int[fits.get(0).columns()];
        fits.forEach(fit -> Arrays.stream(fit.index()).forEach(j -> uses[j]++));
        return Arrays.stream(Vectors.descending(IntStream.range(0, uses.length).filter(j -> uses[j] > 0), j -> uses[j]))
                .limit(most)
                .sorted()
                .toArray();
    }

    private static double coefficient(Fit fit, int column) {
        int place = Arrays.binarySearch(fit.index(), column);
        return place < 0 ? 0 : fit.value()[place];
    }

    private List<List<String>> rows(List<Fit> fits) {
        List<List<String>> rows =
                new ArrayList<>(List.of(List.of("", "least", "25%", "median", "75%", "most", "not zero")));
        BiConsumer<String, ToDoubleFunction<Fit>> add = (name, value) -> {
            double[] sorted = fits.stream().mapToDouble(value).sorted().toArray();
            long used = Arrays.stream(sorted).filter(each -> each != 0).count();
            if (used > 0) {
                rows.add(Stream.of(
                                Stream.of(name),
                                Arrays.stream(SHARES)
                                        .mapToObj(share -> Figures.number(Vectors.quantile(sorted, share), 4)),
                                Stream.of(Figures.number(100.0 * used / sorted.length, 3) + "%"))
                        .flatMap(cells -> cells)
                        .toList());
            }
        };
        add.accept("(lambda)", Fit::lambda);
        add.accept("(intercept)", Fit::intercept);
        Arrays.stream(columns(fits, TERMS)).forEach(j -> add.accept(result.shownName(j), fit -> coefficient(fit, j)));
        return rows;
    }

    private String omitted() {
        return (chosen.size() > SUBJECTS
                        ? "The first " + SUBJECTS + " of " + chosen.size() + " targets are shown. "
                        : "")
                + (result.fits().get(0).columns() > TERMS
                        ? "At most the " + TERMS + " commonest columns are shown. "
                        : "")
                + whereAll + " gives every model.";
    }

    public String text() {
        return Figures.printable(endings()) + "\n\n"
                + chosen.entrySet().stream()
                        .limit(SUBJECTS)
                        .map(each -> Figures.printable(heading(each.getKey(), each.getValue())) + ":\n"
                                + TextTable.of(rows(each.getValue())) + "\n")
                        .collect(Collectors.joining())
                + omitted() + "\n";
    }

    public String page(String title) {
        Page page = new Page(title).text("p", Figures.outcome(result) + ". " + endings());
        result.warnings().forEach(warning -> page.text("p", "Warning: " + warning));
        chosen.entrySet().stream().limit(SUBJECTS).forEach(each -> {
            page.text("h2", heading(each.getKey(), each.getValue())).table(rows(each.getValue()));
            plot(page, each.getValue());
        });
        page.text("p", omitted());
        if (!result.notes().isEmpty()) {
            page.text("h2", "What was done with the data");
            result.notes().forEach(note -> page.text("p", note));
        }
        return page.finish();
    }

    /** The windows of one group as they follow each other; or else each coefficient's values in order of size. */
    private void plot(Page page, List<Fit> fits) {
        boolean inTime =
                windows && fits.get(0).group().equals(fits.get(fits.size() - 1).group());
        int[] columns = columns(fits, PLOTTED);
        if (columns.length == 0) {
            return;
        }
        Plot plot = new Plot(
                new Axis(
                        inTime ? "last row of the window" : "per cent of the " + noun + " with a smaller value", false),
                new Axis("coefficient", false),
                300);
        List<Integer> places =
                Figures.spaced(IntStream.range(0, fits.size()).boxed().toList(), POINTS);
        for (int j : columns) {
            double[] values =
                    fits.stream().mapToDouble(fit -> coefficient(fit, j)).toArray();
            if (!inTime) {
                Arrays.sort(values);
            }
            plot.line(
                    result.shownName(j),
                    places.stream()
                            .mapToDouble(k -> inTime ? fits.get(k).lastRow() : 100.0 * k / fits.size())
                            .toArray(),
                    places.stream().mapToDouble(k -> values[k]).toArray());
        }
        page.text("h3", inTime ? "The coefficients from window to window" : "How the coefficients vary")
                .plot(plot);
    }
}
