package dev.reprise.fit;

import dev.reprise.Sample;
import dev.reprise.matrix.DenseMatrix;

/** Opens a data set for the tests of other packages. */
public final class Datasets {
    private Datasets() {}

    public static Sample arrays(Dataset data) {
        return new Sample(((DenseMatrix) data.matrix()).values(), data.targetValues()[0]);
    }
}
