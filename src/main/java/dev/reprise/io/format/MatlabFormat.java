package dev.reprise.io.format;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.io.source.Source;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseBuilder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import us.hebi.matlab.mat.format.Mat5;
import us.hebi.matlab.mat.types.MatFile;
import us.hebi.matlab.mat.types.MatlabType;
import us.hebi.matlab.mat.types.Sources;
import us.hebi.matlab.mat.types.Sparse;

/** A numeric variable of a MATLAB file of level 5, which is what versions 5 to 7 write: dense or sparse, real or complex. */
public final class MatlabFormat {
    private MatlabFormat() {}

    public static NumberGrid read(Source source, Path file, @Nullable String wanted) throws IOException {
        List<String> names = new ArrayList<>();
        try (us.hebi.matlab.mat.types.Source bytes = Sources.openStreamingFile(file.toFile());
                MatFile contents = Mat5.newReader(bytes)
                        .setEntryFilter(header -> {
                            names.add(header.getName());
                            return wanted == null
                                    ? names.size() == 1
                                    : header.getName().equals(wanted);
                        })
                        .readMat()) {
            if (wanted == null ? names.size() != 1 : !names.contains(wanted)) {
                throw source.error(
                        names.isEmpty()
                                ? "holds no variable"
                                : wanted == null
                                        ? "holds several variables (" + String.join(", ", names)
                                                + "); name one with DataReader.array() or DataReader.rhsArray()"
                                        : "has no variable " + Source.quote(wanted) + "; it has "
                                                + String.join(", ", names));
            }
            String name = requireNonNullElse(wanted, names.get(0));
            if (!(contents.getArray(name) instanceof us.hebi.matlab.mat.types.Matrix matrix)
                    || matrix.getNumDimensions() != 2) {
                throw source.error("the variable " + Source.quote(name)
                        + " is not a matrix of numbers; save the matrix itself, outside any struct or cell");
            }
            NumberGrid.checkShape(
                    source,
                    matrix.getNumRows(),
                    matrix.getNumCols(),
                    matrix instanceof Sparse sparse
                            ? 32.0 * sparse.getNumNonZero()
                            : 16.0 * matrix.getNumRows() * matrix.getNumCols());
            return new NumberGrid(
                    part(source, name, matrix, false), matrix.isComplex() ? part(source, name, matrix, true) : null);
        }
    }

    private static Matrix part(Source source, String name, us.hebi.matlab.mat.types.Matrix matrix, boolean imaginary) {
        int rows = matrix.getNumRows();
        int columns = matrix.getNumCols();
        SparseBuilder entries = new SparseBuilder();
        double[][] dense = new double[matrix instanceof Sparse ? 0 : rows][columns];
        Sparse.SparseConsumer take = (i, j, real, other) -> {
            double value = imaginary ? other : real;
            if (!Double.isFinite(value) || i < 0 || i >= rows) {
                throw source.error("the variable " + Source.quote(name) + " has " + value + " in row " + (i + 1)
                        + ", column " + (j + 1) + ", but must be finite and have " + rows + " rows");
            }
            if (dense.length == 0) {
                entries.add(i, j, value);
            } else {
                dense[i][j] = value;
            }
        };
        if (matrix instanceof Sparse sparse) {
            sparse.forEach(take);
            return entries.build(rows, columns, 0).compact();
        }
        for (int j = 0; j < columns; j++) {
            for (int i = 0; i < rows; i++) {
                take.accept(
                        i,
                        j,
                        stored(matrix, matrix.getDouble(i, j)),
                        imaginary ? stored(matrix, matrix.getImaginaryDouble(i, j)) : 0);
            }
        }
        return new DenseMatrix(dense, columns);
    }

    /** The library reads a uint64 as if it had a sign. */
    private static double stored(us.hebi.matlab.mat.types.Matrix matrix, double value) {
        return value < 0 && matrix.getType() == MatlabType.UInt64 ? value + 0x1p64 : value;
    }
}
