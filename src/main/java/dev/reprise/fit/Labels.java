package dev.reprise.fit;

import java.util.List;

/** What a solve's result says of its data. */
record Labels(List<String> features, List<String> targets, Encoding encoding) {
    String describe(int column) {
        return column < features.size() ? "column '" + features.get(column) + "'" : "column " + column;
    }
}
