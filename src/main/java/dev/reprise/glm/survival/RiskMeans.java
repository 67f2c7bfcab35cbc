package dev.reprise.glm.survival;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The Gram matrix Σ share·x̄·x̄ᵀ of some columns' means x̄ over each event's rows at risk. Cox's Hessian is that of the rows, weighted by their expected events, less this. */
final class RiskMeans {
    private static final int SLAB_VALUES = 1 << 20;

    /** Means change slowly where many are at risk, so a rough matrix takes this share of the stratum's events so far as one. */
    private static final int ROUGH_SHARE = 12;

    private final Device device;
    private final Matrix matrix;
    private final int[] columns;
    private final Rows.GramRequest request;
    private final int width;
    private final double[] scratch;
    private final double[] row;
    private final List<double[]> slab = new ArrayList<>();
    private final double[][] gram;

    RiskMeans(Device device, Matrix all, Rows.GramRequest request) {
        this.device = device;
        this.request = request;
        width = request.columns().length;
        boolean inPlace = all.inMemory() && all.bytesPerEntry() == Double.BYTES;
        matrix = inPlace ? all : all.select(request.columns());
        columns = inPlace ? request.columns() : Vectors.range(width);
        scratch = new double[matrix.columns()];
        row = new double[width];
        gram = IntStream.range(request.known(), width)
                .mapToObj(k -> new double[k + 1])
                .toArray(double[][]::new);
    }

    private double[] centred(int number) {
        double[] values = matrix.row(number, scratch);
        double[] centres = request.centres();
        for (int j = 0; j < width; j++) {
            row[j] = values[columns[j]] - centres[j];
        }
        return row;
    }

    private void add(double[] sum, double scale, double[] values) {
        Vectors.addScaled(sum, scale, values, width);
    }

    double[][] of(Events events, double[] risks, double[] denominators, boolean rough) {
        RiskSets sets = events.sets();
        RiskSets.Entries entries = sets.entries;
        double[] atRisk = new double[width];
        double[] ties = new double[width];
        double[] bin = new double[width];
        double share = 0;
        for (int first = 0, absent = 0, seen = 0, binned = 0; first < risks.length; first = sets.afterTies(first)) {
            int end = sets.afterTies(first);
            if (sets.links[first] == 0) {
                Arrays.fill(atRisk, 0);
                absent = first;
                seen = 0;
            }
            boolean corrected = IntStream.range(first, end).anyMatch(k -> events.fractions()[k] > 0);
            Arrays.fill(ties, 0, corrected ? width : 0, 0);
            for (int k = first; k < end; k++) {
                add(atRisk, risks[sets.order[k]], centred(sets.order[k]));
                if (corrected && events.shares()[k] > 0) {
                    add(ties, risks[sets.order[k]], row);
                }
            }
            for (; entries != null && absent <= entries.absent()[first]; absent++) {
                int number = sets.order[(int) entries.places()[absent]];
                add(atRisk, -risks[number], centred(number));
            }
            for (int k = first; k < end; k++) {
                if (events.shares()[k] > 0) {
                    add(bin, events.shares()[k] / denominators[k], atRisk);
                    if (corrected) {
                        add(bin, -events.fractions()[k] * events.shares()[k] / denominators[k], ties);
                    }
                    share += events.shares()[k];
                    binned++;
                    seen++;
                }
                if (binned > 0
                        && (!rough || ROUGH_SHARE * binned > seen || k + 1 == risks.length || sets.links[k + 1] == 0)) {
                    emit(bin, share);
                    share = 0;
                    binned = 0;
                }
            }
        }
        flush();
        return gram;
    }

    private void emit(double[] bin, double share) {
        double[] mean = new double[width];
        add(mean, 1 / Math.sqrt(share), bin);
        Arrays.fill(bin, 0);
        slab.add(mean);
        if (slab.size() >= Math.max(256, SLAB_VALUES / width)) {
            flush();
        }
    }

    private void flush() {
        if (!slab.isEmpty()) {
            try (DeviceMatrix loaded = device.load(Matrix.of(slab.toArray(double[][]::new), width))) {
                Vectors.addTo(gram, loaded.gram(Vectors.range(width), new double[width], request.known(), null));
            }
            slab.clear();
        }
    }
}
