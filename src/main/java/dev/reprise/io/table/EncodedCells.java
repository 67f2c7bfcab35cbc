package dev.reprise.io.table;

import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.Storage;
import dev.reprise.matrix.Tile;
import dev.reprise.matrix.stored.DenseTile;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The matrix of a table whose cells are in a scratch file. A tile's indicators are made, and its empty cells filled, as it is read. */
final class EncodedCells implements Storage {
    private final SpooledCells cells;
    private final int @Nullable [] kept;
    private final int rows;
    private final double[] fills;
    private final Indicators layout;
    /** The feature that each column comes from. */
    private final int[] featureOf;

    EncodedCells(SpooledCells cells, int @Nullable [] kept, int rows, double[] fills, Indicators layout) {
        this.cells = cells;
        this.kept = kept;
        this.rows = rows;
        this.fills = fills;
        this.layout = layout;
        featureOf = new int[layout.width()];
        for (int f = 0; f < layout.places().length; f++) {
            for (int place : layout.places()[f]) {
                if (place >= 0) {
                    featureOf[place] = f;
                }
            }
        }
    }

    @Override
    public Form form() {
        String name = cells.cells().bytes().name();
        return layout.isSparse()
                ? Form.sparse(name, rows, layout.width(), (long) rows * layout.features().length, false)
                : Form.dense(name, rows, layout.width(), Double.BYTES, false);
    }

    @Override
    public double share(Tile tile) {
        double features =
                Arrays.stream(tile.columns()).map(j -> featureOf[j]).distinct().count();
        return features / layout.features().length * tile.height() / rows;
    }

    private void read(int feature, Tile tile, double[] into) {
        int column = layout.features()[feature];
        cells.read(column, kept, tile.top(), into);
        for (int i = 0; !Double.isNaN(fills[column]) && i < into.length; i++) {
            into[i] = Double.isNaN(into[i]) ? fills[column] : into[i];
        }
    }

    @Override
    public Matrix read(Tile tile, @Nullable Matrix spare) {
        return cells.cells()
                .bytes()
                .reading(() -> layout.isSparse()
                        ? sparse(tile)
                        : new DenseTile(tile, false, spare).byColumns((k, into) -> {
                            int column = tile.columns()[k];
                            int feature = featureOf[column];
                            read(feature, tile, into);
                            if (layout.isText(feature)) {
                                Arrays.setAll(into, i -> layout.place(feature, into[i]) == column ? 1 : 0);
                            }
                        }));
    }

    private Matrix sparse(Tile tile) {
        int[] columns = tile.columns();
        SparseBuilder entries = new SparseBuilder();
        double[] values = new double[tile.height()];
        for (int feature :
                Arrays.stream(columns).map(j -> featureOf[j]).distinct().toArray()) {
            read(feature, tile, values);
            for (int i = 0; i < values.length; i++) {
                int place = Arrays.binarySearch(columns, layout.place(feature, values[i]));
                if (place >= 0) {
                    entries.add(i, place, layout.isText(feature) ? 1 : values[i]);
                }
            }
        }
        return entries.build(values.length, columns.length, 0);
    }
}
