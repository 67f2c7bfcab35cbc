package dev.reprise.device.cpu.fourier;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jtransforms.fft.DoubleFFT_1D;

/**
 * One line after another, at any length. JTransforms is slow at a length with a large prime factor, so that becomes
 * Bluestein's convolution with a chirp, at the next length that has none.
 */
final class LineTransform implements Band {
    private static final int LARGEST_QUICK_FACTOR = 13;

    private final int length;
    private final DoubleFFT_1D plan;

    /** exp(−πik²/n), and the spectrum of its conjugate; both empty at a quick length. */
    private final double[] chirp;

    private final double[] filter;
    private final double[] padded;
    private final double[] line;

    LineTransform(int length) {
        this.length = length;
        line = new double[2 * length];
        boolean quick = smooth(length, LARGEST_QUICK_FACTOR);
        int size = quick
                ? length
                : IntStream.iterate(2 * length - 1, n -> n + 1)
                        .filter(n -> n % 8 == 0 && smooth(n, 5))
                        .findFirst()
                        .orElseThrow();
        plan = new DoubleFFT_1D(size);
        chirp = Vectors.of(quick ? 0 : 2 * length, k -> {
            double angle = -Math.PI * ((long) (k / 2) * (k / 2) % (2L * length)) / length;
            return k % 2 == 0 ? StrictMath.cos(angle) : StrictMath.sin(angle);
        });
        filter = Vectors.of(quick ? 0 : 2 * size, k -> {
            int distance = Math.min(k / 2, size - k / 2);
            return distance < length ? chirp[2 * distance + k % 2] * (1 - k % 2 * 2) / size : 0;
        });
        padded = new double[filter.length];
        if (!quick) {
            plan.complexForward(filter);
        }
    }

    private static boolean smooth(int number, int largestFactor) {
        int rest = number;
        for (int factor = 2; factor <= largestFactor; factor++) {
            while (rest % factor == 0) {
                rest /= factor;
            }
        }
        return rest == 1;
    }

    @Override
    public void transform(double[] from, double[] to, int first, int count, Layout layout, boolean inverse) {
        double scale = 1 / Math.sqrt(length);
        for (int start = first, done = 0; done < count; done++, start += layout.lineStep()) {
            for (int k = 0, at = start; k < length; k++, at += layout.step()) {
                line[2 * k] = from[at];
                line[2 * k + 1] = from[at + layout.imaginary()];
            }
            if (chirp.length > 0) {
                convolve(inverse ? -1 : 1);
            } else if (inverse) {
                plan.complexInverse(line, false);
            } else {
                plan.complexForward(line);
            }
            for (int k = 0, at = start; k < length; k++, at += layout.step()) {
                to[at] = scale * line[2 * k];
                to[at + layout.imaginary()] = scale * line[2 * k + 1];
            }
        }
    }

    private void convolve(double sign) {
        System.arraycopy(line, 0, padded, 0, 2 * length);
        Arrays.fill(padded, 2 * length, padded.length, 0);
        multiply(chirp, sign);
        plan.complexForward(padded);
        multiply(filter, sign);
        plan.complexInverse(padded, false);
        multiply(chirp, sign);
        System.arraycopy(padded, 0, line, 0, 2 * length);
    }

    /** By the factors, or by their conjugates. */
    private void multiply(double[] factors, double sign) {
        for (int k = 0; k < factors.length; k += 2) {
            double real = padded[k];
            double imaginary = sign * factors[k + 1];
            padded[k] = real * factors[k] - padded[k + 1] * imaginary;
            padded[k + 1] = real * imaginary + padded[k + 1] * factors[k];
        }
    }
}
