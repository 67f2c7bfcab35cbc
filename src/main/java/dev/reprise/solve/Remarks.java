package dev.reprise.solve;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What the user should hear of a solve, each thing once. */
public final class Remarks {
    private final Set<String> notes = new LinkedHashSet<>();
    private final Set<String> warnings = new LinkedHashSet<>();

    public void note(String text) {
        notes.add(text);
    }

    public void warn(String text) {
        warnings.add(text);
    }

    public void adopt(Remarks other) {
        notes.addAll(other.notes);
        warnings.addAll(other.warnings);
    }

    public List<String> notes() {
        return List.copyOf(notes);
    }

    public List<String> warnings() {
        return List.copyOf(warnings);
    }
}
