package dev.reprise.io.format.excel;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.io.source.Text;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/** One XML part of a workbook, read as a stream of elements. Names are taken without their namespaces. */
final class XmlPart implements Closeable {
    private static final Pattern ESCAPE = Pattern.compile("_x(\\p{XDigit}{4})_");

    private final InputStream bytes;
    private final XMLStreamReader xml;
    private int depth;

    XmlPart(InputStream bytes) throws IOException, XMLStreamException {
        this.bytes = bytes;
        XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
        factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        // With no DTD nothing can expand, and these limits would only count every &amp; of a large sheet.
        factory.setProperty("jdk.xml.maxGeneralEntitySizeLimit", 0);
        factory.setProperty("jdk.xml.totalEntitySizeLimit", 0);
        // The JDK's own decoder prints to standard error when it meets a bad byte.
        xml = factory.createXMLStreamReader(Text.of(bytes));
    }

    /** How many elements are open, the current one included. */
    int depth() {
        return depth;
    }

    /** Moves to the next element inside the one that is open at a depth, or anywhere at 0. Returns false at its end. */
    boolean nextWithin(int outer) throws XMLStreamException {
        while (depth >= outer && xml.hasNext()) {
            int event = xml.next();
            if (event == XMLStreamConstants.START_ELEMENT) {
                depth++;
                return true;
            }
            depth -= event == XMLStreamConstants.END_ELEMENT ? 1 : 0;
        }
        return false;
    }

    String name() {
        return xml.getLocalName();
    }

    /** Empty if it is absent. */
    String attribute(String name) {
        return requireNonNullElse(xml.getAttributeValue(null, name), "");
    }

    boolean flag(String name) {
        return attribute(name).equals("1") || attribute(name).equals("true");
    }

    /** Consumes an element that holds only text. */
    String text() throws XMLStreamException {
        depth--;
        String text = xml.getElementText();
        return !text.contains("_x")
                ? text
                : ESCAPE.matcher(text)
                        .replaceAll(code ->
                                Matcher.quoteReplacement(Character.toString(Integer.parseInt(code.group(1), 16))));
    }

    /** Consumes a string of several runs. The readings that go with Japanese text are no part of it. */
    String richText() throws XMLStreamException {
        StringBuilder whole = new StringBuilder();
        boolean reading = false;
        for (int own = depth; nextWithin(own); ) {
            reading |= name().equals("rPh");
            whole.append(name().equals("t") && !reading ? text() : "");
        }
        return whole.toString();
    }

    @Override
    public void close() throws IOException {
        bytes.close();
    }
}
