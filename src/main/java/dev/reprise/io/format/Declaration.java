package dev.reprise.io.format;

/** What a file says of one of its columns. */
public record Declaration(String name, Kind kind, Role role) {
    /** What its cells are. */
    public enum Kind {
        NUMBER,
        /** Text in a format that marks its empty cells itself, so that NA is a level like any other. */
        LEVELS,
        /** Text among which words such as NA stand for an empty cell. */
        WORDS,
        DATE,
        /** The file does not say. */
        UNKNOWN;

        public boolean isText() {
            return this != NUMBER && this != UNKNOWN;
        }
    }

    /** What it is for. */
    public enum Role {
        DATA,
        /** It labels the rows, and is used only if the user names it. */
        INDEX,
        /** The table is split into files by it. */
        PARTITION
    }

    public Declaration(String name, Kind kind) {
        this(name, kind, Role.DATA);
    }
}
