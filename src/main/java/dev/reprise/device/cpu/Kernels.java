package dev.reprise.device.cpu;

import dev.reprise.device.Operation;
import dev.reprise.matrix.SparseMatrix;
import org.jspecify.annotations.Nullable;

/**
 * The inner loops, in plain scalar form: the oracle, and the fallback. {@code VectorKernels} overrides them, and is
 * loaded by name so that nothing else needs the incubator module.
 */
public class Kernels {
    /** Matrix rows in a register tile. */
    static final int TILE_ROWS = 6;

    /** Spare values after each block, so that a vector may be read from its last row. */
    static final int SLACK = 8;

    /** The values in a cache line. */
    static final int LINE = 8;

    private static final Kernels SCALAR = new Kernels();
    private static final SingleKernels SINGLE = new SingleKernels();

    Kernels() {}

    public static Kernels scalar() {
        return SCALAR;
    }

    /** The vector kernels, or the scalar ones if this JVM or processor has none. */
    public static Kernels fastest() {
        return Fastest.KERNELS;
    }

    /** Whether the JVM was started without the module that the vector kernels need. */
    public static boolean vectorModuleMissing() {
        try {
            Class.forName("jdk.incubator.vector.VectorSpecies", false, Kernels.class.getClassLoader());
            return false;
        } catch (ClassNotFoundException absent) {
            return true;
        }
    }

    private static final class Fastest {
        static final Kernels KERNELS = load();

        private static Kernels load() {
            try {
                return (Kernels) Class.forName("dev.reprise.device.cpu.VectorKernels")
                        .getDeclaredMethod("ifSupported")
                        .invoke(null);
            } catch (ReflectiveOperationException | LinkageError absent) {
                return SCALAR;
            }
        }
    }

    SingleKernels single() {
        return SINGLE;
    }

    /** Doubles in a vector register. */
    public int vectorLength() {
        return 1;
    }

    /** Σ a[k]·b[k] over [from, to). */
    public double dot(double[] a, double[] b, int from, int to) {
        double sum = 0;
        for (int k = from; k < to; k++) {
            sum += a[k] * b[k];
        }
        return sum;
    }

    /** y += scale·x over [from, to). The JIT compiler vectorises this one by itself. */
    public final void addScaled(double[] y, double scale, double[] x, int from, int to) {
        for (int k = from; k < to; k++) {
            y[k] += scale * x[k];
        }
    }

    /** y −= scale·x, for so many values from a place in each. */
    public void subtractScaled(double[] y, int yAt, double scale, double[] x, int xAt, int count) {
        for (int k = 0; k < count; k++) {
            y[yAt + k] -= scale * x[xAt + k];
        }
    }

    /** Turns the two rows of a panel that start at {@code at}: (u, v) becomes (c·u − s·v, s·u + c·v). */
    void rotate(double[] panel, int at, int width, double cosine, double sine) {
        for (int k = at; k < at + width; k++) {
            double u = panel[k];
            panel[k] = cosine * u - sine * panel[k + width];
            panel[k + width] = sine * u + cosine * panel[k + width];
        }
    }

    void divide(double[] y, int at, double divisor, int count) {
        for (int k = 0; k < count; k++) {
            y[at + k] /= divisor;
        }
    }

    /** The lanes of the next panel, when so many are left: two vectors, one, or a single lane. */
    final int panelLanes(int left) {
        int length = vectorLength();
        return left > length + 1 ? 2 * length : left > Math.min(2, length / 2) ? length : 1;
    }

    /** Whether there are only sixteen vector registers. */
    boolean fewRegisters() {
        return false;
    }

    void copyPanelRow(double[] row, int from, double[] panel, int at, int count) {
        System.arraycopy(row, from, panel, at, count);
    }

    /** How many of a tile's rows {@link #multiplyTile} takes. */
    int multiplyRows(int lanes) {
        return TILE_ROWS;
    }

    /**
     * out[outAt + i·lanes + l] += Σₖ a[i][k]·x[at + k·lanes + l] over [from, to), for a tile's rows and a panel's lanes. For a single lane, {@code out} must be zeroed
     * scratch of a vector for each row, and {@code outAt} 0.
     */
    void multiplyTile(double[][] a, double[] x, int at, int lanes, int from, int to, double[] out, int outAt) {
        for (int i = 0; i < TILE_ROWS; i++) {
            for (int lane = 0; lane < lanes; lane++) {
                double sum = 0;
                for (int k = from; k < to; k++) {
                    sum += a[i][k] * x[at + k * lanes + lane];
                }
                out[outAt + i * lanes + lane] += sum;
            }
        }
    }

    /** g[at + k·lanes + l] += Σᵢ a[i][k]·r[i·lanes + l] for k in [from, to). */
    void accumulateTile(double[][] a, double[] r, double[] g, int at, int lanes, int from, int to) {
        for (int i = 0; i < TILE_ROWS; i++) {
            for (int lane = 0; lane < lanes; lane++) {
                double weight = r[i * lanes + lane];
                for (int k = from; k < to; k++) {
                    g[at + k * lanes + lane] += a[i][k] * weight;
                }
            }
        }
    }

    /** Rows [first, end) of y = A·x for a sparse A. */
    void sparseRows(SparseMatrix a, int first, int end, double[] x, double[] y, int lanes) {
        if (lanes > 2) {
            for (int row = first; row < end; row++) {
                sparseRow(a, row, x, y, lanes, 0);
            }
            return;
        }
        int[] indices = a.indices();
        double[] values = a.values();
        int k = a.offsets()[first];
        for (int row = first; lanes == 2 && row < end; row++) {
            double one = 0;
            double other = 0;
            for (int stop = a.offsets()[row + 1]; k < stop; k++) {
                one += values[k] * x[2 * indices[k]];
                other += values[k] * x[2 * indices[k] + 1];
            }
            y[2 * row] = one;
            y[2 * row + 1] = other;
        }
        for (int row = first; lanes == 1 && row < end; row++) {
            double sum = 0;
            for (int stop = a.offsets()[row + 1]; k < stop; k++) {
                sum += values[k] * x[indices[k]];
            }
            y[row] = sum;
        }
    }

    /** One row of y = A·x for a sparse A, from {@code firstLane} on. */
    void sparseRow(SparseMatrix a, int row, double[] x, double[] y, int lanes, int firstLane) {
        int[] indices = a.indices();
        double[] values = a.values();
        int end = a.offsets()[row + 1];
        for (int lane = firstLane; lane < lanes; lane++) {
            double sum = 0;
            for (int k = a.offsets()[row]; k < end; k++) {
                sum += values[k] * x[indices[k] * lanes + lane];
            }
            y[row * lanes + lane] = sum;
        }
    }

    /** One row's part of g += Aᵀ·r for a sparse A, from {@code firstLane} on. */
    void scatterRow(SparseMatrix a, int row, double[] r, double[] g, int lanes, int firstLane) {
        int[] indices = a.indices();
        double[] values = a.values();
        int end = a.offsets()[row + 1];
        int lane = firstLane;
        for (; lane + 1 < lanes; lane += 2) {
            double one = r[row * lanes + lane];
            double other = r[row * lanes + lane + 1];
            for (int k = a.offsets()[row]; k < end; k++) {
                int at = indices[k] * lanes + lane;
                double value = values[k];
                g[at] += value * one;
                g[at + 1] += value * other;
            }
        }
        if (lane < lanes) {
            double weight = r[row * lanes + lane];
            for (int k = a.offsets()[row]; k < end; k++) {
                g[indices[k] * lanes + lane] += values[k] * weight;
            }
        }
    }

    /** The part that rows [first, end) have in g += Aᵀ·diag(weights)·A·x, for a panel of one lane or of {@link #LINE}. */
    void normalRows(
            SparseMatrix a, int first, int end, double @Nullable [] weights, double[] x, double[] g, int lanes) {
        if (lanes == 1) {
            normalLane(a, first, end, weights, x, g);
            return;
        }
        int[] indices = a.indices();
        double[] values = a.values();
        for (int row = first; row < end; row++) {
            for (int at = DenseProduct.LEAD; at < DenseProduct.LEAD + LINE; at++) {
                double sum = 0;
                for (int k = a.offsets()[row]; k < a.offsets()[row + 1]; k++) {
                    sum += values[k] * x[at + LINE * indices[k]];
                }
                sum *= weights == null ? 1 : weights[row];
                for (int k = a.offsets()[row]; k < a.offsets()[row + 1]; k++) {
                    g[at + LINE * indices[k]] += values[k] * sum;
                }
            }
        }
    }

    private static void normalLane(
            SparseMatrix a, int first, int end, double @Nullable [] weights, double[] x, double[] g) {
        int[] offsets = a.offsets();
        int[] indices = a.indices();
        double[] values = a.values();
        for (int row = first; row < end; row++) {
            int start = offsets[row];
            int stop = offsets[row + 1];
            double sum = 0;
            for (int k = start; k < stop; k++) {
                sum += values[k] * x[DenseProduct.LEAD + indices[k]];
            }
            sum *= weights == null ? 1 : weights[row];
            for (int k = start; k < stop; k++) {
                g[DenseProduct.LEAD + indices[k]] += values[k] * sum;
            }
        }
    }

    /** out = operation(a, b, c) at positions [from, to) of each span. */
    void apply(Operation operation, Span a, Span b, Span c, double[] out, int from, int to) {
        for (int k = from; k < to; k++) {
            double u = a.array[a.offset + k];
            double v = b.array[b.offset + k];
            double w = c.array[c.offset + k];
            out[k] = switch (operation) {
                case ADD -> u + v;
                case SUBTRACT -> u - v;
                case MULTIPLY -> u * v;
                case MULTIPLY_ADD -> u * v + w;
                case DIVIDE -> v == 0 ? 0 : u / v;
                case MIN -> Math.min(u, v);
                case MAX -> Math.max(u, v);
                case ABS -> Math.abs(u);
                case SQRT -> Math.sqrt(u);
                // Math's forms may change their last bit once compiled.
                case EXP -> StrictMath.exp(u);
                case LOG1P -> StrictMath.log1p(u);
                case SHRINK -> u - Math.min(Math.max(u, -v), v);
                case CLAMP -> Math.min(Math.max(u, v), w);
                case EXTRAPOLATE -> (u - v) * w + u;
                case CHOOSE -> u > 0 ? v : w;
                default -> throw new IllegalStateException(operation + " is not arithmetic");
            };
        }
    }

    /** Repeats each of {@code count} values across the lanes of its row. */
    void spread(double[] values, int first, int stride, int count, double[] out, int lanes) {
        if (lanes == 1 && stride == 1) {
            System.arraycopy(values, first, out, 0, count);
            return;
        }
        for (int lane = 0; lane < lanes; lane++) {
            for (int k = 0; k < count; k++) {
                out[k * lanes + lane] = values[first + k * stride];
            }
        }
    }
}
