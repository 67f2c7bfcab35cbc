package dev.reprise.fit;

import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.SparseMatrix;
import java.util.function.IntUnaryOperator;

/** Makes matrices of what a caller gives. */
final class GivenArrays {
    private GivenArrays() {}

    static Matrix sparse(int columns, int[] offsets, int[] indices, double[] values) {
        int rows = offsets.length - 1;
        BadInputException.require(rows > 0, "the data has no rows");
        BadInputException.require(
                offsets[0] == 0 && offsets[rows] == indices.length && indices.length == values.length,
                "the offsets must run from 0 to the number of indices, which must be the number of values");
        boolean sorted = true;
        for (int i = 0; i < rows; i++) {
            if (offsets[i + 1] < offsets[i] || offsets[i + 1] > indices.length) {
                throw new BadInputException("the offsets are out of order at row " + i);
            }
            for (int k = offsets[i]; k < offsets[i + 1]; k++) {
                if (indices[k] < 0 || indices[k] >= columns) {
                    throw new BadInputException(
                            "row " + i + " has the index " + indices[k] + ", outside its " + columns + " columns");
                }
                sorted &= k == offsets[i] || indices[k - 1] < indices[k];
            }
        }
        SparseMatrix matrix = new SparseMatrix(columns, offsets, indices, values);
        return sorted ? matrix : SparseBuilder.canonical(matrix);
    }

    /** Each number becomes a 2×2 block. */
    static Matrix complex(Matrix real, Matrix imaginary) {
        SparseBuilder blocks = new SparseBuilder();
        Matrix[] parts = {real.held(), imaginary.held()};
        for (int i = 0; i < real.rows(); i++) {
            int top = 2 * i;
            parts[0].forEachInRow(i, (j, value) -> {
                blocks.add(top, 2 * j, value);
                blocks.add(top + 1, 2 * j + 1, value);
            });
            parts[1].forEachInRow(i, (j, value) -> {
                blocks.add(top, 2 * j + 1, -value);
                blocks.add(top + 1, 2 * j, value);
            });
        }
        return blocks.build(2 * real.rows(), 2 * real.columns(), 0).compact();
    }

    static void requireRectangle(int rows, IntUnaryOperator lengths) {
        BadInputException.require(rows > 0, "the data has no rows");
        for (int i = 0; i < rows; i++) {
            if (lengths.applyAsInt(i) != lengths.applyAsInt(0)) {
                throw new BadInputException("row " + i + " has " + lengths.applyAsInt(i) + " values, but row 0 has "
                        + lengths.applyAsInt(0));
            }
        }
    }

    static void requireAlike(double[][][] matrices, double[][] targets) {
        BadInputException.require(
                matrices.length > 0 && matrices.length == targets.length,
                "there are " + matrices.length + " matrices and " + targets.length
                        + " targets; give at least one of each, and as many");
        for (int k = 0; k < matrices.length; k++) {
            if (matrices[k].length != matrices[0].length || targets[k].length != matrices[0].length) {
                throw new BadInputException("problem " + k + " has " + matrices[k].length + " rows and "
                        + targets[k].length + " target values, but problem 0 has " + matrices[0].length
                        + " rows; for problems of different sizes use Dataset.by()");
            }
        }
    }
}
