package dev.reprise.report;

import dev.reprise.fit.Picture;
import dev.reprise.io.Pictures;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.apache.commons.text.StringEscapeUtils;

/** One HTML page. All text is escaped on its way in. */
final class Page {
    private static final String STYLE = """
    body { font: 15px/1.5 system-ui, sans-serif; color: #1d2430; background: #fff; max-width: 900px; margin: 2em auto; padding: 0 1em }
    h1 { font-size: 1.5em } h2 { font-size: 1.2em; margin-top: 1.6em } h3 { font-size: 1em; margin-bottom: 0 }
    h1, h2, h3, p, td:first-child { overflow-wrap: anywhere } td:first-child { min-width: 7em } .wide { overflow-x: auto }
    table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .6em 0 }
    th, td { padding: .15em .7em; text-align: right; border-bottom: 1px solid #e3e6ea }
    th:first-child, td:first-child { text-align: left }
    svg { width: 100%; min-width: 620px; font-size: 12px }
    .pictures { display: flex; gap: 1em } figure { flex: 1; margin: 0 } img { width: 100% }
    """;
    private final StringBuilder html = new StringBuilder();

    Page(String title) {
        html.append("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">")
                .append("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")
                .append(
                        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">");
        text("title", title);
        html.append("<style>").append(STYLE).append("</style></head><body>\n");
        text("h1", title);
    }

    static String escaped(String text) {
        return StringEscapeUtils.escapeXml10(Figures.printable(text));
    }

    Page text(String tag, String text) {
        html.append('<')
                .append(tag)
                .append('>')
                .append(escaped(text))
                .append("</")
                .append(tag)
                .append(">\n");
        return this;
    }

    /** The first row is the header. */
    void table(List<List<String>> rows) {
        html.append("<div class=\"wide\"><table>");
        for (int i = 0; i < rows.size(); i++) {
            String tag = i == 0 ? "th" : "td";
            html.append("<tr>");
            rows.get(i).forEach(cell -> text(tag, Figures.shortened(cell, 80)));
            html.append("</tr>");
        }
        html.append("</table></div>\n");
    }

    void plot(Plot plot) {
        html.append("<div class=\"wide\">").append(plot.svg()).append("</div>");
    }

    /** Side by side, by their captions. */
    void pictures(Map<String, Picture> pictures) {
        html.append("<div class=\"pictures\">");
        pictures.forEach((caption, picture) -> {
            html.append("<figure><img alt=\"")
                    .append(escaped(caption))
                    .append("\" src=\"data:image/png;base64,")
                    .append(Base64.getEncoder().encodeToString(Pictures.png(picture)))
                    .append("\">");
            text("figcaption", caption);
            html.append("</figure>");
        });
        html.append("</div>\n");
    }

    String finish() {
        return html + "</body></html>\n";
    }
}
