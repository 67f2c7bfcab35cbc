package dev.reprise.solve.many;

import dev.reprise.device.Workers;
import dev.reprise.matrix.Matrix;
import java.util.List;

/**
 * Lays the rows of a wave's problems out as lanes. With an intercept each column is taken less its value in one training row, so that a large mean costs no digits and
 * a constant column becomes 0.
 */
final class LaneRows {
    /** So many lanes are written together, since they share half a line of the cache. */
    static final int STRIPE = 4;

    /** One target of a part, on the training rows of one fold. */
    record Lane(Part part, int target, int fold) {}

    /** By lane: what is taken from the columns and from the target; the training rows' weight, and all the rows'; and that of the rows that are judged. */
    final double[][] shifts;

    final double[] centres;
    final double[] trained;
    final double[] whole;
    final double[] judging;

    /** Whether a lane's target never varies, or it has no row to train on. */
    final boolean[] degenerate;

    private final SmallBatch batch;
    private final SmallBatch.Layout layout;
    private final double[] matrix;
    private final double[] target;
    private final double[] shares;
    private final double[] judged;
    private final double[] offsets;
    private final ThreadLocal<double[][]> copies;

    LaneRows(SmallBatch batch) {
        this.batch = batch;
        layout = batch.layout;
        int lanes = layout.lanes();
        shifts = new double[lanes][layout.unknowns() - 1];
        centres = new double[lanes];
        trained = new double[lanes];
        whole = new double[lanes];
        judging = new double[lanes];
        degenerate = new boolean[lanes];
        matrix = new double[batch.matrix.rows() * lanes];
        target = new double[layout.rows() * lanes];
        shares = new double[target.length];
        judged = new double[batch.judged.rows() * lanes];
        offsets = new double[batch.offsets.rows() * lanes];
        int values = layout.rows() * (layout.unknowns() - 1);
        int stripe = Math.min(lanes, STRIPE);
        copies = ThreadLocal.withInitial(() -> new double[stripe][values]);
    }

    /** Any lanes that are left over repeat the last. */
    void load(SmallData data, List<Lane> lanes, Workers workers) {
        int width = layout.lanes();
        workers.run((width + STRIPE - 1) / STRIPE, (stripe, worker) -> {
            double[][] rows = copies.get();
            for (int k = 0; k < rows.length; k++) {
                int lane = stripe * STRIPE + k;
                Lane own = lanes.get(Math.min(lane, lanes.size() - 1));
                copy(data.matrix(), own.part, rows[k]);
                System.arraycopy(
                        rows[k],
                        weigh(data, own, lane) * shifts[lane].length,
                        shifts[lane],
                        0,
                        layout.intercept() ? shifts[lane].length : 0);
            }
            if (width == 1) {
                layAlone(rows[0]);
            } else {
                lay(rows, stripe * STRIPE);
            }
        });
        batch.fill(batch.matrix, matrix);
        batch.fill(batch.target, target);
        batch.fill(batch.shares, shares);
        if (layout.measure() != null) {
            batch.fill(batch.judged, judged);
        }
        if (layout.offsets()) {
            batch.fill(batch.offsets, offsets);
        }
    }

    /** The rows after its last repeat its first, with no weight. */
    private void copy(Matrix from, Part part, double[] into) {
        int columns = from.columns();
        part.copy(from, into);
        for (int i = part.size(); i < layout.rows(); i++) {
            System.arraycopy(into, 0, into, i * columns, columns);
        }
    }

    private void lay(double[][] rows, int lane) {
        double[] a = rows[0], b = rows[1], c = rows[2], d = rows[3];
        double[] ofA = shifts[lane], ofB = shifts[lane + 1], ofC = shifts[lane + 2], ofD = shifts[lane + 3];
        double[] out = matrix;
        int width = layout.lanes();
        for (int k = 0, at = lane; k < a.length; at += width) {
            for (int j = 0; j < ofA.length; j++, k++, at += width) {
                out[at] = a[k] - ofA[j];
                out[at + 1] = b[k] - ofB[j];
                out[at + 2] = c[k] - ofC[j];
                out[at + 3] = d[k] - ofD[j];
            }
            out[at] = out[at + 1] = out[at + 2] = out[at + 3] = 1;
        }
    }

    private void layAlone(double[] rows) {
        for (int k = 0, at = 0; k < rows.length; matrix[at++] = 1) {
            for (double shift : shifts[0]) {
                matrix[at++] = rows[k++] - shift;
            }
        }
    }

    /** Sets a lane's targets, weights and offsets, and its first intercept. Returns its first training row. */
    private int weigh(SmallData data, Lane own, int lane) {
        Part part = own.part;
        double[] values = data.targets()[own.target],
                weights = data.weights(),
                given = data.offsets(),
                counts = part.counts();
        int[] folds = part.folds();
        int width = layout.lanes();
        int first = -1;
        double total = 0, all = 0, out = 0, sum = 0, offset = 0;
        boolean varies = false;
        for (int i = 0, at = lane; i < layout.rows(); i++, at += width) {
            boolean real = i < part.size();
            int row = part.row(real ? i : 0);
            double weight = !real ? 0 : (weights == null ? 1 : weights[row]) * (counts == null ? 1 : counts[i]);
            double share = folds == null || real && data.trains(own.fold, folds[i]) ? weight : 0;
            target[at] = values[row];
            shares[at] = share;
            if (folds != null) {
                judged[at] = real && own.fold > 0 && folds[i] == own.fold ? weight : 0;
                out += judged[at];
            }
            if (given != null) {
                offsets[at] = given[row];
                offset += share * given[row];
            }
            first = first < 0 && share > 0 ? i : first;
            varies |= share > 0 && values[row] != target[first * width + lane];
            all += weight;
            total += share;
            sum += share * values[row];
        }
        degenerate[lane] = !varies;
        trained[lane] = total;
        whole[lane] = all;
        judging[lane] = out;
        double level = layout.intercept() && varies ? layout.family().link(sum / total) - offset / total : 0;
        centres[lane] = batch.isCurved() ? 0 : level;
        batch.firstIntercept.set(lane, level - centres[lane]);
        double scale = 1 / total, centre = centres[lane];
        for (int at = lane; at < target.length; at += width) {
            shares[at] *= scale;
            target[at] -= centre;
        }
        return Math.max(0, first);
    }
}
