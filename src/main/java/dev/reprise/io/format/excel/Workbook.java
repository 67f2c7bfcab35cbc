package dev.reprise.io.format.excel;

import java.io.IOException;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import javax.xml.stream.XMLStreamException;

/** What a workbook's sheets share: their list, the strings and the number formats. Only the list must be there. */
final class Workbook {
    record Sheet(String name, String part, boolean visible, boolean holdsCells) {}

    /** One part's link to another, with the last word of its type. */
    record Link(String type, String part) {}

    final List<Sheet> sheets = new ArrayList<>();
    final List<String> strings = new ArrayList<>();

    /** By a cell's style number. */
    final List<NumberStyle> styles = new ArrayList<>();

    /** Day 0. */
    LocalDate epoch = LocalDate.of(1899, 12, 30);

    /** Whether its writer asks for every formula to be computed when it is opened. */
    boolean uncomputed;

    private final ZipFile archive;
    private final Map<String, ZipEntry> parts = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

    Workbook(ZipFile archive) throws IOException, XMLStreamException {
        this.archive = archive;
        archive.stream().forEach(entry -> parts.put(entry.getName().replace('\\', '/'), entry));
        String main = linked("", "officeDocument").stream().findFirst().orElse("xl/workbook.xml");
        readSheets(main);
        for (String part : linked(main, "sharedStrings")) {
            readStrings(part);
        }
        for (String part : linked(main, "styles")) {
            readStyles(part);
        }
    }

    XmlPart open(String part) throws IOException, XMLStreamException {
        ZipEntry entry = parts.get(part);
        if (entry == null) {
            throw new IOException("it lacks the part " + part);
        }
        return new XmlPart(archive.getInputStream(entry));
    }

    /** The parts of a type that a part links to, if they are there. */
    List<String> linked(String from, String type) throws IOException, XMLStreamException {
        return links(from).values().stream()
                .filter(link -> link.type.equals(type) && parts.containsKey(link.part))
                .map(Link::part)
                .toList();
    }

    private Map<String, Link> links(String from) throws IOException, XMLStreamException {
        String folder = from.substring(0, from.lastIndexOf('/') + 1);
        String listing = folder + "_rels/" + from.substring(folder.length()) + ".rels";
        Map<String, Link> links = new LinkedHashMap<>();
        if (!parts.containsKey(listing)) {
            return links;
        }
        try (XmlPart xml = open(listing)) {
            while (xml.nextWithin(0)) {
                String target = xml.attribute("Target");
                String whole = target.startsWith("/") ? target.substring(1) : folder + target;
                links.put(
                        xml.attribute("Id"),
                        new Link(
                                xml.attribute("Type").replaceFirst(".*/", ""),
                                whole.replaceAll("[^/]+/\\.\\./|(?<!\\.)\\./", "")));
            }
        }
        return links;
    }

    private void readSheets(String main) throws IOException, XMLStreamException {
        Map<String, Link> links = links(main);
        try (XmlPart xml = open(main)) {
            while (xml.nextWithin(0)) {
                if (xml.name().equals("sheet")) {
                    Link link = links.getOrDefault(
                            xml.attribute("id"),
                            new Link("worksheet", "xl/worksheets/sheet" + (sheets.size() + 1) + ".xml"));
                    boolean hidden = xml.attribute("state").matches("hidden|veryHidden");
                    sheets.add(new Sheet(xml.attribute("name"), link.part, !hidden, link.type.equals("worksheet")));
                }
                epoch = xml.flag("date1904") ? LocalDate.of(1904, 1, 1) : epoch;
                uncomputed |= xml.flag("fullCalcOnLoad");
            }
        }
    }

    private void readStrings(String part) throws IOException, XMLStreamException {
        try (XmlPart xml = open(part)) {
            while (xml.nextWithin(0)) {
                if (xml.name().equals("si")) {
                    strings.add(xml.richText());
                }
            }
        }
    }

    private void readStyles(String part) throws IOException, XMLStreamException {
        Map<String, NumberStyle> custom = new HashMap<>();
        try (XmlPart xml = open(part)) {
            for (String list = ""; xml.nextWithin(0); list = xml.depth() == 2 ? xml.name() : list) {
                String id = xml.attribute("numFmtId");
                if (list.equals("numFmts") && xml.name().equals("numFmt")) {
                    custom.put(id, NumberStyle.of(xml.attribute("formatCode")));
                } else if (list.equals("cellXfs") && xml.name().equals("xf")) {
                    styles.add(custom.getOrDefault(id, NumberStyle.builtIn(id.isEmpty() ? 0 : Integer.parseInt(id))));
                }
            }
        }
    }
}
