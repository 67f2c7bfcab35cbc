package dev.reprise.fit;

import dev.reprise.solve.Labels;
import java.util.List;
import java.util.Locale;

/** Splits a survival data set's two targets. */
final class Outcomes {
    private static final List<List<String>> WORDS = List.of(
            List.of("false", "true"), List.of("no", "yes"), List.of("alive", "dead"), List.of("censored", "event"));

    private Outcomes() {}

    /** The events become its one target, under the name of the times. */
    static Dataset split(Dataset data) {
        BadInputException.require(
                data.targets().size() == 2,
                "cox needs two targets, the time and the event, but the data has "
                        + data.targets().size());
        String time = data.targets().get(0);
        String event = data.targets().get(1);
        BadInputException.require(
                !data.encoding().classes().containsKey(time), "the time '" + time + "' holds text, not numbers");
        List<String> words = data.encoding().classes().getOrDefault(event, List.of());
        BadInputException.require(
                words.isEmpty()
                        || WORDS.contains(words.stream()
                                .map(word -> word.toLowerCase(Locale.ROOT))
                                .toList()),
                "the event '" + event + "' holds "
                        + Labels.some(
                                words.stream().map(word -> "'" + word + "'").toList())
                        + "; write 1 for an event, and 0 for a row that is censored");
        double[] times = data.targetValues()[0];
        double[] events = data.targetValues()[1];
        double[] entries = data.followUp().entries();
        for (int i = 0; i < times.length; i++) {
            String fault = !Double.isFinite(times[i])
                    ? "the time '" + time + "' is " + times[i]
                    : events[i] != 0 && events[i] != 1
                            ? "the event '" + event + "' must be 1, or 0 for a row that is censored, but is "
                                    + (Double.isFinite(events[i]) ? Classes.label(events[i]) : events[i])
                            : entries != null && !(entries[i] < times[i])
                                    ? "the entry must be before the time '" + time + "', but " + entries[i]
                                            + " is not before " + times[i]
                                    : null;
            if (fault != null) {
                throw new BadInputException(fault + " in row " + (data.rowInFile(i) + 1));
            }
        }
        return data.withTarget(time, events)
                .followed(new FollowUp(times, entries, data.followUp().strata()));
    }
}
