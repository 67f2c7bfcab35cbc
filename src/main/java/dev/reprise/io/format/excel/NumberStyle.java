package dev.reprise.io.format.excel;

import dev.reprise.io.source.Clock;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.Locale;
import java.util.regex.Pattern;

/** What a cell's format makes of its number. Dates and times are stored as days. */
enum NumberStyle {
    NUMBER,
    DATE,
    TIME;

    /** Quoted and escaped text, padding, and colours or conditions in brackets. Elapsed time, such as [h], stays. */
    private static final Pattern DECORATION = Pattern.compile("(?i)\"[^\"]*\"|[\\\\_*].|\\[(?![hms]+])[^]]*]");

    private static final long SECONDS_PER_DAY = 86_400;

    /** The built-in formats of ECMA-376, part 1, 18.8.30, with those for East Asia and Thailand. */
    static NumberStyle builtIn(int id) {
        return switch (id) {
            case 14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 34, 35, 36, 71, 72, 73, 74, 77, 81 -> DATE;
            case 18, 19, 20, 21, 32, 33, 45, 46, 47, 75, 76, 78, 79, 80 -> TIME;
            default -> id >= 50 && id <= 58 ? DATE : NUMBER;
        };
    }

    static NumberStyle of(String format) {
        String codes = DECORATION
                .matcher(format)
                .replaceAll("")
                .split(";", 2)[0]
                .toLowerCase(Locale.ROOT)
                .replaceAll("general|standard", "0")
                .replaceAll("(?<=s]?)\\.0+", "");
        if (codes.matches(".*[0#?@].*")) {
            return NUMBER;
        }
        return codes.matches(".*([dy]|mmm).*") ? DATE : codes.matches(".*[hms].*") ? TIME : NUMBER;
    }

    /** A date or a time, as a CSV file would have it. */
    String written(double days, LocalDate epoch) {
        long seconds = Math.round(days * SECONDS_PER_DAY);
        if (this == TIME) {
            return (seconds < 0 ? "-" : "") + Clock.written(Duration.ofSeconds(Math.abs(seconds)));
        }
        LocalDateTime moment = epoch.atStartOfDay().plusSeconds(seconds);
        return seconds % SECONDS_PER_DAY == 0 ? moment.toLocalDate().toString() : moment.toString();
    }
}
