package dev.reprise.solve.descent;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cpu.factor.UpdatableCholesky;
import dev.reprise.engine.Watch;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Minimises g·d + d·Hd/2 and a penalty at x = start + d, a block of unknowns at a time. H must be diagonal within a block. */
final class Sweeps {
    /** So many sweeps are extrapolated together. */
    private static final int DEPTH = 5;

    /** At λ = 1. Block b has the unknowns from {@code starts[b]} up to the next block's, and only a block of one has bounds. */
    record Prices(int[] starts, double[] l1, double[] l2, double[] lower, double[] upper) {}

    final double[] x;

    private final Bending hessian;
    private final Prices prices;

    private final double[] gradient;
    private final double[] scratch;
    private final Bending.Image image;
    private final int[] all;

    private double lambda;

    /** The answer before the last, and its penalty. */
    private double[] earlier = new double[0];

    private double earlierLambda;

    Sweeps(Bending hessian, Prices prices, double[] start, double[] gradient) {
        this.hessian = hessian;
        this.prices = prices;
        this.gradient = gradient;
        x = start.clone();
        scratch = new double[x.length];
        image = hessian.image();
        all = Vectors.range(x.length);
        image.expect(all);
    }

    /** Goes on from its last answer, until the gap that it expects is below {@code aim}. The objective has about the size {@code scale}. Returns the sweeps. */
    long solve(double penalty, double aim, double scale, long allowed, Watch watch) {
        predict(penalty);
        long sweeps = 0;
        int[] open = new int[prices.starts.length - 1];
        while (sweeps < allowed && watch.stop() == null) {
            double gap = gap(open, scale);
            if (gap <= aim) {
                break;
            }
            int[] blocks = Arrays.stream(open).filter(b -> b >= 0).toArray();
            int[] unknowns = Arrays.stream(blocks)
                    .flatMap(b -> IntStream.range(prices.starts[b], prices.starts[b + 1]))
                    .toArray();
            image.expect(unknowns);
            for (int cycle = 0; cycle < (gap < 10 * aim ? 1 : 2) && sweeps < allowed; cycle++) {
                sweeps += cycle(blocks, unknowns, (int) Math.min(DEPTH, allowed - sweeps));
            }
            image.expect(all);
        }
        return sweeps;
    }

    /** Answers are nearly linear in λ, so the last two point toward the next. */
    private void predict(double penalty) {
        double[] last = x.clone();
        double share = (penalty - lambda) / (lambda - earlierLambda);
        for (int j = 0; earlierLambda > 0 && share > 0 && share < 2 && j < x.length; j++) {
            double ahead = last[j] + share * (last[j] - earlier[j]);
            put(j, ahead * last[j] > 0 || prices.l1[j] == 0 ? ahead : 0);
        }
        earlier = last;
        earlierLambda = lambda;
        lambda = penalty;
    }

    private double norm(double[] values, int block) {
        double squares = 0;
        for (int j = prices.starts[block]; j < prices.starts[block + 1]; j++) {
            squares += values[j] * values[j];
        }
        return Math.sqrt(squares);
    }

    /** An estimate from the least subgradients. It lists the blocks, with −1 for each that is at rest at zero. */
    private double gap(int[] blocks, double scale) {
        double sum = 0;
        double worst = 0;
        double cost = 0;
        for (int b = 0; b < blocks.length; b++) {
            int first = prices.starts[b];
            double l1 = lambda * prices.l1[first];
            double l2 = lambda * prices.l2[first];
            double size = norm(x, b);
            for (int j = first; j < prices.starts[b + 1]; j++) {
                double slope = gradient[j] + image.slope(j) + (l2 + (size == 0 ? 0 : l1 / size)) * x[j];
                scratch[j] = x[j] == (slope < 0 ? prices.upper[j] : prices.lower[j]) ? 0 : slope;
            }
            double left = Math.max(0, norm(scratch, b) - (size == 0 ? l1 : 0));
            blocks[b] = size == 0 && left == 0 ? -1 : b;
            sum += l2 > 0 ? left * left / (2 * l2) : l1 > 0 ? 0 : left * Math.sqrt(scale);
            worst = l2 == 0 && l1 > 0 ? Math.max(worst, left / l1) : worst;
            cost += l1 * size;
        }
        return sum + worst * (cost + Math.min(1, worst) * scale);
    }

    private void update(int block) {
        int first = prices.starts[block];
        int end = prices.starts[block + 1];
        double curvature = 0;
        for (int j = first; j < end; j++) {
            curvature = Math.max(curvature, hessian.diagonal(j));
        }
        for (int j = first; j < end; j++) {
            scratch[j] = curvature * x[j] - gradient[j] - image.slope(j);
        }
        double pull = end == first + 1 ? Math.abs(scratch[first]) : norm(scratch, block);
        double l1 = lambda * prices.l1[first];
        double share = pull <= l1 ? 0 : (1 - l1 / pull) / (curvature + lambda * prices.l2[first]);
        for (int j = first; j < end && Double.isFinite(share); j++) {
            put(j, share * scratch[j]);
        }
    }

    private void put(int unknown, double wanted) {
        double value = wanted < prices.lower[unknown]
                ? prices.lower[unknown]
                : wanted > prices.upper[unknown] ? prices.upper[unknown] : wanted + 0.0;
        if (value != x[unknown]) {
            image.move(unknown, value - x[unknown]);
            x[unknown] = value;
        }
    }

    /** Some sweeps; and then the mixture of their points whose steps cancel best, if its objective is the lower. */
    private int cycle(int[] blocks, int[] unknowns, int sweeps) {
        double[][] points = new double[sweeps + 1][];
        points[0] = Vectors.pick(x, unknowns);
        for (int k = 1; k <= sweeps; k++) {
            for (int block : blocks) {
                update(block);
            }
            points[k] = Vectors.pick(x, unknowns);
        }
        double[] last = points[sweeps];
        double[] mixture = mixture(points);
        double before = objective(blocks);
        double squares = image.squares();
        double[][] kept = Arrays.stream(image.values()).map(double[]::clone).toArray(double[][]::new);
        for (int k = 0; k < unknowns.length; k++) {
            // What has just come to zero stays there.
            put(unknowns[k], last[k] == 0 ? 0 : mixture[k]);
        }
        if (!(objective(blocks) - before + (image.squares() - squares) / 2 <= 0)) {
            System.arraycopy(kept, 0, image.values(), 0, kept.length);
            IntStream.range(0, unknowns.length).forEach(k -> x[unknowns[k]] = last[k]);
        }
        return sweeps;
    }

    /** All of it but d·Hd/2, as far as it depends on some blocks. */
    private double objective(int[] blocks) {
        double sum = 0;
        for (int block : blocks) {
            int first = prices.starts[block];
            double size = norm(x, block);
            sum += lambda * size * (prices.l1[first] + prices.l2[first] * size / 2);
            for (int j = first; j < prices.starts[block + 1]; j++) {
                sum += gradient[j] * x[j];
            }
        }
        return sum;
    }

    private static double[] mixture(double[][] points) {
        Kernels kernels = Kernels.fastest();
        int length = points[0].length;
        int count = points.length - 1;
        double[][] steps =
                IntStream.range(0, count).mapToObj(k -> points[k + 1].clone()).toArray(double[][]::new);
        IntStream.range(0, count).forEach(k -> kernels.addScaled(steps[k], -1, points[k], 0, length));
        double[][] gram = Arrays.stream(steps)
                .map(step -> Vectors.of(count, k -> kernels.dot(step, steps[k], 0, length)))
                .toArray(double[][]::new);
        UpdatableCholesky factor = new UpdatableCholesky();
        for (int k = count - 1; k >= 0; k--) {
            factor.add(gram, k, 0);
        }
        double[] weights = Vectors.of(factor.size(), k -> 1);
        factor.solve(weights);
        double total = Arrays.stream(weights).sum();
        double[] mixture = points[count].clone();
        for (int k = 0; k < weights.length; k++) {
            double[] other = points[factor.member(k) + 1];
            for (int j = 0; j < length; j++) {
                mixture[j] += weights[k] / total * (other[j] - points[count][j]);
            }
        }
        return mixture;
    }
}
