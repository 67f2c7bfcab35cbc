package dev.reprise.fit;

import java.util.Locale;

/** How an enum constant is spelled in options and results. */
final class Names {
    private Names() {}

    static String of(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
