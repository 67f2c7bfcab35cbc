package dev.reprise.problem;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Vectors;
import java.util.stream.IntStream;

/** A complex image's differences to the right, and then those downward. The edges wrap around. */
final class ImageDifferences implements Operator {
    static final double SQUARED_NORM = 8;
    private final int height;
    private final int width;
    private final double[] ahead;
    private final double[] own;
    private final double[] left;
    private final double[] above;
    private final double[] across;
    private final double[] down;

    ImageDifferences(int height, int width) {
        this.height = height;
        this.width = width;
        int length = columns();
        across = Vectors.of(length, k -> k);
        down = Vectors.of(length, k -> length + k);
        ahead = IntStream.range(0, 2 * length)
                .mapToDouble(k -> k < length ? moved(k, 0, 1) : moved(k - length, 1, 0))
                .toArray();
        own = IntStream.range(0, 2 * length).mapToDouble(k -> k % length).toArray();
        left = IntStream.range(0, length)
                .mapToDouble(k -> moved(k, 0, width - 1))
                .toArray();
        above = IntStream.range(0, length)
                .mapToDouble(k -> length + moved(k, height - 1, 0))
                .toArray();
    }

    private int moved(int place, int down, int across) {
        return 2 * ((place / 2 / width + down) % height * width + (place / 2 % width + across) % width) + place % 2;
    }
    /** The eigenvalue of DᵀD at a place of the image's spectrum. */
    double eigenvalue(int place) {
        int row = place / 2 / width;
        int column = place / 2 % width;
        return 4 - 2 * StrictMath.cos(2 * Math.PI * row / height) - 2 * StrictMath.cos(2 * Math.PI * column / width);
    }

    @Override
    public int rows() {
        return 2 * columns();
    }

    @Override
    public int columns() {
        return 2 * height * width;
    }

    @Override
    public Expr times(Steps steps, Expr x) {
        Block image = x instanceof Block block ? block : steps.hold(x);
        return image.rearranged(steps, ahead).minus(image.rearranged(steps, own));
    }

    @Override
    public Expr transposedTimes(Steps steps, Expr r) {
        Block y = steps.hold(r);
        return y.rearranged(steps, left)
                .minus(y.rearranged(steps, across))
                .plus(y.rearranged(steps, above))
                .minus(y.rearranged(steps, down));
    }
}
