package dev.reprise.io.table;

import dev.reprise.io.source.Numbers;
import java.util.stream.IntStream;

/** The codes of a text column's short cells by their bytes, which spares a string for each of millions of labels. Any threads may read it while none writes. */
final class ShortWords {
    static final long NONE = 0;

    /** So many characters of seven bits fill a key. */
    private static final int LONGEST = 9;

    private long[] keys = new long[64];
    private int[] codes = new int[64];
    private int count;

    /** {@link #NONE} unless the cell is short, and printable ASCII. */
    static long key(byte[] bytes, int from, int to) {
        long key = NONE;
        for (int at = from; at < to; at++) {
            if (bytes[at] < ' ' || at - from == LONGEST) {
                return NONE;
            }
            key = key << 7 | bytes[at];
        }
        return key;
    }

    static String text(long key) {
        StringBuilder text = new StringBuilder();
        for (long rest = key; rest != 0; rest >>>= 7) {
            text.append((char) (rest & 127));
        }
        return Numbers.trim(text.reverse().toString());
    }

    private int slot(long key) {
        int slot = (int) (key * 0x9E3779B97F4A7C15L >>> 33) & keys.length - 1;
        while (keys[slot] != NONE && keys[slot] != key) {
            slot = slot + 1 & keys.length - 1;
        }
        return slot;
    }

    /** NaN if it is not known. */
    double code(long key) {
        int slot = slot(key);
        return keys[slot] == NONE ? Double.NaN : codes[slot];
    }

    /** An empty cell has no code, and is counted each time. */
    void put(long key, double code) {
        if (key == NONE || Double.isNaN(code)) {
            return;
        }
        if (2 * ++count > keys.length) {
            long[] oldKeys = keys;
            int[] oldCodes = codes;
            keys = new long[2 * keys.length];
            codes = new int[keys.length];
            IntStream.range(0, oldKeys.length)
                    .filter(k -> oldKeys[k] != NONE)
                    .forEach(k -> place(oldKeys[k], oldCodes[k]));
        }
        place(key, (int) code);
    }

    private void place(long key, int code) {
        int slot = slot(key);
        keys[slot] = key;
        codes[slot] = code;
    }
}
