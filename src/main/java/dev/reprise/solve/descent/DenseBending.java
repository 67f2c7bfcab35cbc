package dev.reprise.solve.descent;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cpu.TiledBlock;
import java.util.Arrays;

/** Of squares on dense columns, which are centred, weighted and scaled. The image is each output's fitted change. */
final class DenseBending implements Bending {
    private static final Kernels KERNELS = Kernels.fastest();

    private final double[][] columns;
    private final int[] columnOf;
    private final int[] outputOf;
    private final int outputs;
    private final int rows;
    private final double[] lengths;

    /** Each unknown has a column and an output. */
    DenseBending(double[][] columns, int[] columnOf, int[] outputOf, int outputs, int rows) {
        this.columns = columns;
        this.columnOf = columnOf;
        this.outputOf = outputOf;
        this.outputs = outputs;
        this.rows = rows;
        lengths = Arrays.stream(columns)
                .mapToDouble(column -> KERNELS.dot(column, column, 0, rows))
                .toArray();
    }

    @Override
    public double diagonal(int unknown) {
        return lengths[columnOf[unknown]];
    }

    @Override
    public Image image() {
        return outputs == 1 ? new Single() : new Tiled();
    }

    /** With one output the time goes to fetching the columns, which tiles do not spare. */
    private final class Single implements Image {
        private final double[][] fitted = new double[1][rows];

        @Override
        public double slope(int unknown) {
            return KERNELS.dot(columns[columnOf[unknown]], fitted[0], 0, rows);
        }

        @Override
        public void move(int unknown, double change) {
            KERNELS.addScaled(fitted[0], change, columns[columnOf[unknown]], 0, rows);
        }

        @Override
        public double squares() {
            return KERNELS.dot(fitted[0], fitted[0], 0, rows);
        }

        @Override
        public double[][] values() {
            return fitted;
        }
    }

    /** Moves wait until the sweep leaves their tile of columns. Meanwhile the tile's own Gram matrix corrects its slopes. */
    private final class Tiled implements Image {
        private final TiledBlock fitted = new TiledBlock(rows, outputs);
        private final int size = fitted.tileSize();
        private final double[][] slopes = new double[size][outputs];
        private final double[][] waiting = new double[size][outputs];

        /** The expected columns, each column's place among them, and the Gram matrices that have been needed, by tile. */
        private final double[][] expected = new double[columns.length][];

        private final int[] places = new int[columns.length];
        private double[][] grams = new double[0][];
        private int count;

        private int tile = -1;
        private boolean measured;
        private boolean moved;

        @Override
        public void expect(int[] unknowns) {
            leave();
            Arrays.fill(places, -1);
            count = 0;
            for (int unknown : unknowns) {
                if (places[columnOf[unknown]] < 0) {
                    places[columnOf[unknown]] = count;
                    expected[count++] = columns[columnOf[unknown]];
                }
            }
            grams = new double[count / size + 1][0];
        }

        /** Returns the place of the unknown's column in its tile. */
        private int enter(int unknown) {
            int place = places[columnOf[unknown]];
            if (tile < 0 || place < tile * size || place >= (tile + 1) * size) {
                leave();
                tile = place / size;
                fitted.turnTo(expected, tile * size, Math.min(size, count - tile * size));
            }
            return place - tile * size;
        }

        private void leave() {
            if (moved) {
                fitted.add(waiting);
                for (double[] changes : waiting) {
                    Arrays.fill(changes, 0);
                }
            }
            tile = -1;
            measured = false;
            moved = false;
        }

        private double[] gram() {
            if (grams[tile].length == 0) {
                double[] gram = new double[size * size];
                for (int i = 0, first = tile * size; i < Math.min(size, count - first); i++) {
                    for (int k = 0; k <= i; k++) {
                        gram[i * size + k] = KERNELS.dot(expected[first + i], expected[first + k], 0, rows);
                        gram[k * size + i] = gram[i * size + k];
                    }
                }
                grams[tile] = gram;
            }
            return grams[tile];
        }

        @Override
        public double slope(int unknown) {
            int place = enter(unknown);
            if (!measured) {
                fitted.multiply(slopes);
                measured = true;
            }
            double slope = slopes[place][outputOf[unknown]];
            if (moved) {
                double[] gram = gram();
                for (int k = 0; k < size; k++) {
                    slope += gram[place * size + k] * waiting[k][outputOf[unknown]];
                }
            }
            return slope;
        }

        @Override
        public void move(int unknown, double change) {
            int place = enter(unknown);
            waiting[place][outputOf[unknown]] += change;
            moved = true;
        }

        @Override
        public double squares() {
            return Arrays.stream(values())
                    .mapToDouble(own -> KERNELS.dot(own, own, 0, own.length))
                    .sum();
        }

        @Override
        public double[][] values() {
            leave();
            return fitted.values();
        }
    }
}
