package dev.reprise.io.format.excel;

/** A rectangle of cells, ends included. Rows count from 1, as a sheet shows them, and columns from 0. */
record Area(int top, int left, int bottom, int right) {
    private static final int LETTERS = 26;
    private static final int MOST_COLUMNS = 1 << 14;

    /** Such as B2:D9, or one cell. */
    static Area of(String reference) {
        String[] ends = reference.replace("$", "").split(":", 2);
        String last = ends[ends.length - 1];
        return new Area(row(ends[0]), column(ends[0]), row(last), column(last));
    }

    private static int row(String cell) {
        return Integer.parseInt(cell.replaceFirst("^[A-Z]+", ""));
    }

    static int column(String cell) {
        int number = 0;
        for (int k = 0; k < Math.min(4, cell.length()) && cell.charAt(k) >= 'A'; k++) {
            number = number * LETTERS + cell.charAt(k) - 'A' + 1;
        }
        if (number < 1 || number > MOST_COLUMNS) {
            throw new IllegalArgumentException("a sheet has no cell " + cell);
        }
        return number - 1;
    }

    static String letters(int column) {
        return (column < LETTERS ? "" : letters(column / LETTERS - 1)) + (char) ('A' + column % LETTERS);
    }

    boolean holds(int row, int column) {
        return row >= top && row <= bottom && column >= left && column <= right;
    }
}
