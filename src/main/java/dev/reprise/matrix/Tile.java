package dev.reprise.matrix;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * Some neighbouring rows of a matrix, in some of its columns.
 *
 * @param columns distinct, and in order
 * @param first the place of the first of those in the list that the tile was cut from
 */
public record Tile(int top, int bottom, int[] columns, int first) {
    /** A tile of this size takes little of any heap. */
    public static final long SMALL_BYTES = 1 << 20;

    public int height() {
        return bottom - top;
    }

    /** Those of some sorted rows that it has, counted from its top. */
    public int[] rowsAmong(int[] rows) {
        return Arrays.stream(rows, Vectors.firstFrom(rows, top), Vectors.firstFrom(rows, bottom))
                .map(i -> i - top)
                .toArray();
    }

    /** Whether its columns are neighbours. */
    public boolean isSolid() {
        return columns[columns.length - 1] - columns[0] == columns.length - 1;
    }

    private static double bytesPerCell(Matrix matrix) {
        return Math.max(1e-9, matrix.bytes() / matrix.rows() / matrix.columns());
    }

    /** Tiles of about so many bytes that each have all of the chosen columns. */
    public static List<Tile> bands(Matrix matrix, int[] columns, long bytes) {
        return cut(matrix, columns, bytes / (bytesPerCell(matrix) * columns.length + Long.BYTES), columns.length);
    }

    /** Tiles of about so many bytes with no side above {@code longest}. They are square, or else as tall as they can be. */
    public static List<Tile> cover(Matrix matrix, int[] columns, long bytes, long longest, boolean tall) {
        double cells = bytes / bytesPerCell(matrix);
        double height =
                Math.min(Math.min(matrix.rows(), longest), tall ? cells / Genotypes.CALLS_PER_WORD : Math.sqrt(cells));
        double width = Math.min(Math.min(columns.length, longest), cells / height);
        return cut(matrix, columns, Math.min(longest, cells / width), (int) Math.max(1, width));
    }

    /** In the order in which the values lie. */
    public static List<Tile> cut(Matrix matrix, int[] columns, double mostRows, int mostColumns) {
        int word = Genotypes.CALLS_PER_WORD;
        int height = mostRows >= matrix.rows()
                ? matrix.rows()
                : mostRows < word && matrix.bytesPerEntry() >= 1
                        ? (int) Math.max(1, mostRows)
                        : Math.max(1, (int) mostRows / word) * word;
        List<Tile> tiles = new ArrayList<>();
        for (long first = 0; first < columns.length; first += mostColumns) {
            int[] own = Arrays.copyOfRange(columns, (int) first, (int) Math.min(columns.length, first + mostColumns));
            for (long top = 0; top < matrix.rows(); top += height) {
                tiles.add(new Tile((int) top, (int) Math.min(matrix.rows(), top + height), own, (int) first));
            }
        }
        if (!matrix.byColumns()) {
            tiles.sort(Comparator.comparingInt(Tile::top));
        }
        return tiles;
    }
}
