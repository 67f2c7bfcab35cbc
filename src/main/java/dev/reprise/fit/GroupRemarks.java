package dev.reprise.fit;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What the solves of many groups have to say: each thing once, with the groups that it is said of. */
final class GroupRemarks {
    static final String STOPPED = "the run ended first";

    private static final int MOST = 20;
    private static final int NAMED = 5;

    private final String noun;
    private final IntFunction<String> names;
    private final Map<String, SortedSet<Integer>> causes = new HashMap<>();
    private final Map<String, SortedSet<Integer>> notes = new HashMap<>();
    private final Map<String, SortedSet<Integer>> warnings = new HashMap<>();

    GroupRemarks(String noun, IntFunction<String> names) {
        this.noun = noun;
        this.names = names;
    }

    static String quoted(List<String> labels) {
        return "'" + String.join(", ", labels) + "'";
    }

    private static void add(Map<String, SortedSet<Integer>> to, String text, int group) {
        to.computeIfAbsent(text, unused -> new TreeSet<>()).add(group);
    }

    synchronized void skipped(int group, String cause) {
        add(causes, cause, group);
    }

    /** Which class is the positive one is said once for all, and where a path ends is for the summary to count. */
    synchronized void heard(int group, Result own) {
        own.notes().stream()
                .filter(note -> !note.contains("Logistic.positive()"))
                .forEach(note -> add(notes, note, group));
        own.warnings().stream()
                .filter(warning -> !warning.contains("lies at the end of the path"))
                .forEach(warning -> add(warnings, warning, group));
    }

    /** A cause that stops every group lies in the options or in the whole data. */
    void requireAny(int groups) {
        causes.forEach((cause, own) -> BadInputException.require(
                own.size() < groups || cause.equals(STOPPED), "no " + noun + " can be fitted: " + cause));
    }

    List<String> notes() {
        return Stream.concat(worded(causes, "skipped ", "skipped"), worded(notes, "in ", "noted"))
                .toList();
    }

    List<String> warnings() {
        return worded(warnings, "in ", "warned of").toList();
    }

    private Stream<String> worded(Map<String, SortedSet<Integer>> all, String start, String verb) {
        List<Map.Entry<String, SortedSet<Integer>>> sorted = all.entrySet().stream()
                .sorted(Comparator.<Map.Entry<String, SortedSet<Integer>>>comparingInt(
                                each -> -each.getValue().size())
                        .thenComparing(each -> each.getValue().first())
                        .thenComparing(Map.Entry::getKey))
                .toList();
        return Stream.concat(
                sorted.stream().limit(MOST).map(each -> start + some(each.getValue()) + ": " + each.getKey()),
                Stream.of("other " + noun + "s were " + verb + " for " + (sorted.size() - MOST) + " further causes")
                        .filter(unused -> sorted.size() > MOST));
    }

    private String some(SortedSet<Integer> groups) {
        return "the " + noun + (groups.size() > 1 ? "s " : " ")
                + groups.stream().limit(NAMED).map(names::apply).collect(Collectors.joining(", "))
                + (groups.size() > NAMED ? " and " + (groups.size() - NAMED) + " more" : "");
    }
}
