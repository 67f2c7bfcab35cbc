package dev.reprise.fit;

import dev.reprise.matrix.Vectors;
import dev.reprise.solve.composite.TotalVariationSolver;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * Some values of an image's unitary Fourier transform. The spectrum and the mask have the image's size, with the zero
 * frequency in the middle, as NumPy's {@code fftshift(fft2(image, norm="ortho"))} has it. Values off the mask are ignored.
 */
public record FourierSamples(Picture spectrum, boolean[][] mask) {
    public FourierSamples {
        int width = spectrum.width();
        BadInputException.require(
                mask.length == spectrum.height() && Arrays.stream(mask).allMatch(row -> row.length == width),
                "the mask is " + mask.length + " by " + (mask.length == 0 ? 0 : mask[0].length) + ", but the image is "
                        + spectrum.height() + " by " + width);
        BadInputException.require(count(mask) > 0, "the mask takes no sample");
    }

    /** Samples an image, and adds complex Gaussian noise whose norm is exactly {@code noise}. */
    public static FourierSamples simulate(Picture image, boolean[][] mask, double noise, long seed) {
        BadInputException.require(
                noise >= 0 && Double.isFinite(noise), "the noise must be finite and not negative, but is " + noise);
        double[] taken = new FourierSamples(image, mask).packedMask();
        Random random = new Random(seed);
        double[] error = Vectors.of(taken.length, k -> taken[k] * random.nextGaussian());
        double scale = noise / Math.sqrt(Vectors.squaredNorm(error));
        double[] values = TotalVariationSolver.transform(image.packed(false), image.width(), false);
        return new FourierSamples(
                Picture.unpacked(
                        Vectors.of(taken.length, k -> taken[k] * values[k] + scale * error[k]), image.width(), true),
                mask);
    }

    /** The fewest evenly turned lines through the zero frequency that take this fraction of the spectrum. */
    public static boolean[][] radialMask(int height, int width, double fraction) {
        long wanted = wanted(height, width, fraction);
        int reach = Math.max(height, width);
        for (int lines = Math.max(1, (int) (wanted / reach)); ; lines += 1 + lines / 100) {
            boolean[][] mask = new boolean[height][width];
            for (int line = 0; line < lines; line++) {
                double down = StrictMath.sin(Math.PI * line / lines);
                double across = StrictMath.cos(Math.PI * line / lines);
                double longer = Math.max(Math.abs(down), Math.abs(across));
                for (int step = -reach; step <= reach; step++) {
                    long i = height / 2 + Math.round(step * down / longer);
                    long j = width / 2 + Math.round(step * across / longer);
                    if (i >= 0 && i < height && j >= 0 && j < width) {
                        mask[(int) i][(int) j] = true;
                    }
                }
            }
            if (count(mask) >= wanted) {
                return mask;
            }
        }
    }

    /** This fraction of the spectrum, drawn with a density that falls as the inverse square of the frequency. */
    public static boolean[][] variableDensityMask(int height, int width, double fraction, long seed) {
        long wanted = wanted(height, width, fraction);
        Random random = new Random(seed);
        // The earliest of exponential waiting times are a weighted draw without replacement.
        double[] waits = Vectors.of(
                height * width,
                k -> -StrictMath.log1p(-random.nextDouble())
                        * (Math.pow(k / width - height / 2, 2) + Math.pow(k % width - width / 2, 2)));
        double last = Arrays.stream(waits).sorted().toArray()[(int) wanted - 1];
        boolean[][] mask = new boolean[height][width];
        for (int k = 0; k < waits.length; k++) {
            mask[k / width][k % width] = waits[k] <= last;
        }
        return mask;
    }

    private static long wanted(int height, int width, double fraction) {
        BadInputException.require(
                fraction > 0 && fraction <= 1,
                "the fraction of samples must be above 0 and at most 1, not " + fraction);
        return Math.max(1, Math.round(fraction * height * width));
    }

    private static long count(boolean[][] mask) {
        return Arrays.stream(mask)
                .mapToLong(row ->
                        IntStream.range(0, row.length).filter(j -> row[j]).count())
                .sum();
    }

    /** How many samples there are. */
    public long count() {
        return count(mask);
    }

    /** The image whose other frequencies are zero. */
    public Picture zeroFilled() {
        return Picture.unpacked(
                TotalVariationSolver.transform(packedSamples(), spectrum.width(), true), spectrum.width(), false);
    }

    double[] packedMask() {
        double[][] ones = Arrays.stream(mask)
                .map(row -> Vectors.of(row.length, j -> row[j] ? 1 : 0))
                .toArray(double[][]::new);
        return new Picture(ones, ones).packed(true);
    }

    double[] packedSamples() {
        return Vectors.times(spectrum.packed(true), packedMask());
    }
}
