package dev.reprise.io.table;

import static java.util.Objects.requireNonNull;

import dev.reprise.io.source.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** Things to say of single columns. What is said of many becomes one note, with their count and a few of their names. */
final class ColumnNotes {
    private static final int MOST_APART = 8;
    private static final int NAMED = 3;

    private record Note(String topic, String column, String text) {}

    private final List<Note> notes = new ArrayList<>();

    /** {@code topic} is the note for many columns, with {@code %d} for their count. */
    void add(String topic, String column, String text) {
        notes.add(new Note(topic, column, text));
    }

    /** Passes on all that has been added, and forgets it. */
    void tell(Consumer<String> listener) {
        Map<String, List<Note>> byTopic = notes.stream().collect(Collectors.groupingBy(Note::topic));
        for (Note note : notes) {
            List<Note> alike = requireNonNull(byTopic.get(note.topic));
            if (alike.size() <= MOST_APART) {
                listener.accept(note.text);
            } else if (note.equals(alike.get(0))) {
                listener.accept(note.topic.replace("%d", Integer.toString(alike.size())) + ": "
                        + alike.stream()
                                .limit(NAMED)
                                .map(each -> Source.quote(each.column))
                                .collect(Collectors.joining(", "))
                        + " and " + (alike.size() - NAMED) + " more");
            }
        }
        notes.clear();
    }
}
