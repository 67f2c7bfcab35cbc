package dev.reprise.solve;

import java.util.Locale;

/** How an enum constant is spelled in options and results. */
public final class Names {
    private Names() {}

    public static String of(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
