package dev.reprise.io.format.parquet;

import java.nio.file.Path;
import java.util.Map;

/** One Parquet file of a table, with the values that its place gives to all its rows. An empty value is an empty cell. */
public record Part(Path file, Map<String, String> keys) {}
