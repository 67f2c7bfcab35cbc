package dev.reprise.device;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What has been made of one matrix on one device, for later work to use again. Each slot holds its latest value. */
public final class Cache {
    private record Held(List<?> key, Object value) {}

    private final Map<String, Held> slots = new ConcurrentHashMap<>();
    private final boolean lasting;

    /** A {@code lasting} cache serves many solves. */
    public Cache(boolean lasting) {
        this.lasting = lasting;
    }

    public boolean lasting() {
        return lasting;
    }

    /** An array in a key stands for itself, and not for its values. */
    public static List<?> key(@Nullable Object... parts) {
        return Arrays.asList(parts);
    }

    @SuppressWarnings("unchecked")
    public <T> @Nullable T find(String slot, List<?> key) {
        Held held = slots.get(slot);
        return held != null && held.key.equals(key) ? (T) held.value : null;
    }

    /** The value that was there under another key is closed first. */
    public <T> T keep(String slot, List<?> key, Supplier<T> make) {
        T value = find(slot, key);
        if (value == null) {
            drop(slot);
            value = make.get();
            slots.put(slot, new Held(key, value));
        }
        return value;
    }

    public void clear() {
        List.copyOf(slots.keySet()).forEach(this::drop);
    }

    public void drop(String slot) {
        Held old = slots.remove(slot);
        if (old != null && old.value instanceof Resident resident) {
            resident.close();
        }
    }
}
