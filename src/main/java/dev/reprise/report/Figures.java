package dev.reprise.report;

import dev.reprise.fit.Certificate;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Numbers and names as people read them. */
public final class Figures {
    private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\u202a-\u202e\u2066-\u2069]");

    private Figures() {}

    /** Six significant digits, without trailing zeros. */
    public static String number(double value) {
        return number(value, 6);
    }

    public static String number(double value, int digits) {
        String text = String.format(Locale.ROOT, "%." + digits + "g", value);
        return value == 0 ? "0" : text.contains(".") ? text.replaceFirst("\\.?0*(e|$)", "$1") : text;
    }

    public static String number(double real, double imaginary) {
        return imaginary == 0 ? number(real) : number(real) + (imaginary > 0 ? "+" : "") + number(imaginary) + "i";
    }

    public static String describe(Certificate certificate) {
        return certificate.kind() == Certificate.Kind.NONE
                ? "none"
                : certificate.kind().toString().replace('-', ' ') + " " + number(certificate.value(), 2);
    }

    /** Shows control characters as codes, so that a name in a file cannot drive a terminal or turn a page's text around. */
    public static String printable(String text) {
        return CONTROL.matcher(text)
                .replaceAll(found -> String.format(
                        Locale.ROOT, "\\\\u%04x", (int) found.group().charAt(0)));
    }

    public static String shortened(String text, int length) {
        return text.length() > length ? text.substring(0, length - 3) + "..." : text;
    }

    /** At most {@code count} of the items, evenly spaced, with the first and the last. */
    public static <T> List<T> spaced(List<T> items, int count) {
        return items.size() <= count
                ? items
                : IntStream.range(0, count)
                        .mapToObj(k -> items.get((int) ((long) k * (items.size() - 1) / (count - 1))))
                        .toList();
    }

    /** Such as "3 of 3 fits converged in 0.012 s (cpu)". */
    public static String outcome(Result result) {
        return String.format(
                Locale.ROOT,
                "%d of %d %s converged in %.3f s (%s)",
                result.fits().stream()
                        .filter(fit -> fit.status() == Status.CONVERGED)
                        .count(),
                result.fits().size(),
                result.fits().size() == 1 ? "fit" : "fits",
                result.seconds(),
                result.device());
    }

    /** A header, and a row for each of the given fits. */
    public static List<List<String>> summary(Result result, List<Fit> fits) {
        List<List<String>> rows = new ArrayList<>();
        boolean constrained = !Double.isNaN(fits.get(0).residual());
        rows.add(List.of(
                "target",
                constrained ? "residual" : result.problem().equals("lstsq") ? "ridge" : "lambda",
                "non-zeros",
                "objective",
                "certificate",
                "rounds",
                "status"));
        fits.forEach(fit -> rows.add(List.of(
                fit.subject(),
                number(constrained ? fit.residual() : fit.lambda()),
                Integer.toString(fit.index().length),
                number(fit.objective(), 8),
                describe(fit.certificate()),
                Long.toString(fit.rounds()),
                fit.status().toString())));
        return result.problem().equals("max-affine")
                ? rows.stream()
                        .map(row -> Stream.concat(
                                        row.stream().limit(1), row.stream().skip(2))
                                .toList())
                        .toList()
                : rows;
    }
}
