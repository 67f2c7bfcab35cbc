package dev.reprise.report;

import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** Lines and dots on two axes, as SVG, with the legend to the right. */
final class Plot {
    static final int COLOURS = 10;
    private static final String[] PALETTE = {
        "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c564b", "#111111", "#8a9a00"
    };
    private static final int WIDTH = 900;
    private static final int RIGHT = 700;
    private static final int TOP = 24;

    /** A series with no name is grey, and stays out of the legend. */
    private record Series(String name, double[] x, double[] y, Form form) {}

    private enum Form {
        LINE,
        DOTS,
        BARS
    }

    private final Axis across;
    private final Axis up;
    private final int edge;
    private final int bottom;
    private final List<Series> series = new ArrayList<>();
    private final Map<String, Double> marks = new LinkedHashMap<>();

    Plot(Axis across, Axis up, int height) {
        this.across = across;
        this.up = up;
        edge = up.hasNames() ? 180 : 78;
        bottom = TOP + height;
    }

    Plot line(String name, double[] x, double[] y) {
        return add(new Series(name, x, y, x.length == 1 ? Form.DOTS : Form.LINE));
    }

    Plot dots(String name, double[] x, double[] y) {
        return add(new Series(name, x, y, Form.DOTS));
    }

    /** A level line between two ends, at each height. */
    Plot bars(String name, double[] from, double[] to, double[] y) {
        return add(new Series(
                name,
                Vectors.of(2 * y.length, k -> (k % 2 == 0 ? from : to)[k / 2]),
                Vectors.stretched(y, 2),
                Form.BARS));
    }

    /** A named vertical line. */
    void mark(String name, double x) {
        marks.put(name, x);
    }

    private Plot add(Series added) {
        series.add(added);
        Arrays.stream(added.x).forEach(across::include);
        Arrays.stream(added.y).forEach(up::include);
        return this;
    }

    private double left(double x) {
        return edge + (RIGHT - edge) * across.place(x);
    }

    private double top(double y) {
        return bottom - (bottom - TOP) * up.place(y);
    }

    private static String format(String pattern, Object... values) {
        return String.format(Locale.ROOT, pattern, values);
    }

    private static String label(double x, double y, String anchor, String text) {
        return format("<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>", x, y, anchor, Page.escaped(text));
    }

    String svg() {
        int named = (int) series.stream().filter(each -> !each.name.isEmpty()).count();
        StringBuilder svg = new StringBuilder(format(
                "<svg role=\"img\" aria-label=\"%s\" viewBox=\"0 0 %d %d\">",
                Page.escaped((up.hasNames() ? "terms" : up.label) + " against " + across.label),
                WIDTH,
                Math.max(bottom + 44, TOP + 18 * named + 10)));
        for (double tick : across.ticks()) {
            svg.append(format("<path d=\"M%.1f %dV%d\" stroke=\"#e3e6ea\"/>", left(tick), TOP, bottom))
                    .append(label(left(tick), bottom + 16, "middle", across.name(tick)));
        }
        for (double tick : up.ticks()) {
            svg.append(format("<path d=\"M%d %.1fH%d\" stroke=\"#e3e6ea\"/>", edge, top(tick), RIGHT))
                    .append(label(edge - 6, top(tick) + 4, "end", up.name(tick)));
        }
        svg.append(format("<path d=\"M%d %dV%dH%d\" fill=\"none\" stroke=\"#667\"/>", edge, TOP, bottom, RIGHT))
                .append(label((edge + RIGHT) / 2.0, bottom + 36, "middle", across.label))
                .append("<g transform=\"rotate(-90)\">")
                .append(label(-(TOP + bottom) / 2.0, 12, "middle", up.label))
                .append("</g>");
        int colour = 0;
        for (Series each : series) {
            String stroke = each.name.isEmpty()
                    ? "stroke=\"#b9c0c9\""
                    : format(
                            "stroke=\"%s\"%s",
                            PALETTE[colour % COLOURS],
                            colour < COLOURS ? "" : " stroke-dasharray=\"" + (2 + 12 / (colour / COLOURS)) + " 4\"");
            svg.append(format(
                    "<path d=\"%s\" fill=\"none\" %s stroke-width=\"%s\" stroke-linecap=\"round\"/>",
                    path(each),
                    stroke,
                    each.form == Form.DOTS ? (up.hasNames() ? "7" : "4") : each.name.isEmpty() ? "1" : "1.8"));
            if (!each.name.isEmpty()) {
                svg.append(format(
                                "<path d=\"M%d %dh20\" %s stroke-width=\"3\"/>",
                                RIGHT + 10, TOP + 18 * colour + 6, stroke))
                        .append(label(RIGHT + 36, TOP + 18 * colour++ + 10, "start", Figures.shortened(each.name, 24)));
            }
        }
        int side = 0;
        for (Map.Entry<String, Double> mark : marks.entrySet()) {
            if (across.shows(mark.getValue())) {
                svg.append(format(
                                "<path d=\"M%.1f %dV%d\" stroke=\"#333\" stroke-dasharray=\"3 3\"/>",
                                left(mark.getValue()), TOP, bottom))
                        .append(label(
                                left(mark.getValue()) + (side == 0 ? -2 : 2),
                                TOP - 6,
                                side++ == 0 ? "end" : "start",
                                mark.getKey()));
            }
        }
        return svg + "</svg>\n";
    }

    /** Points that fall on the same pixel are drawn once, so that a long run makes a small page. */
    private String path(Series drawn) {
        StringBuilder path = new StringBuilder();
        Set<Long> pixels = new HashSet<>();
        for (int k = 0; k < drawn.x.length; k++) {
            if (across.shows(drawn.x[k])
                    && up.shows(drawn.y[k])
                    && (drawn.form == Form.BARS
                            || pixels.add(
                                    Math.round(left(drawn.x[k])) << Integer.SIZE | Math.round(top(drawn.y[k]))))) {
                path.append(format(
                        drawn.form == Form.DOTS
                                ? "M%.1f %.1fh0"
                                : path.length() == 0 || drawn.form == Form.BARS && k % 2 == 0
                                        ? "M%.1f %.1f"
                                        : "L%.1f %.1f",
                        left(drawn.x[k]),
                        top(drawn.y[k])));
            }
        }
        return path.toString();
    }
}
