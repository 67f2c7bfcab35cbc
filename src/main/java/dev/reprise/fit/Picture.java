package dev.reprise.fit;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.stream.Stream;

/** A complex image, or its spectrum, as rows of real parts and rows of imaginary parts. */
public record Picture(double[][] real, double[][] imaginary) {
    public Picture {
        BadInputException.require(real.length > 0 && real[0].length > 0, "the image is empty");
        int width = real[0].length;
        BadInputException.require(
                imaginary.length == real.length
                        && Stream.of(real, imaginary)
                                .flatMap(Arrays::stream)
                                .allMatch(row -> row.length == width
                                        && Arrays.stream(row).allMatch(Double::isFinite)),
                "an image's rows must be finite and of one length");
        BadInputException.require(
                (long) real.length * width <= 1 << 26, "an image may have at most " + (1 << 26) + " pixels");
    }

    /** A real image. */
    public static Picture of(double[][] real) {
        return new Picture(real, new double[real.length][real.length == 0 ? 0 : real[0].length]);
    }

    /** The image that a fit of {@link TotalVariation} holds. */
    public static Picture of(Fit fit, int width) {
        BadInputException.require(width > 0 && fit.columns() % width == 0, "the fit is not an image of width " + width);
        double[] real = fit.coefficients();
        double[] imaginary = fit.imaginaryParts();
        return unpacked(Vectors.of(2 * real.length, k -> (k % 2 == 0 ? real : imaginary)[k / 2]), width, false);
    }

    public int height() {
        return real.length;
    }

    public int width() {
        return real[0].length;
    }

    /** ‖this − other‖₂. */
    public double distance(Picture other) {
        BadInputException.require(other.height() == height() && other.width() == width(), "the images differ in size");
        double[] own = packed(false);
        double[] theirs = other.packed(false);
        return Math.sqrt(Vectors.squaredNorm(Vectors.of(own.length, k -> own[k] - theirs[k])));
    }

    /** ‖this‖₂. */
    public double norm() {
        return Math.sqrt(Vectors.squaredNorm(packed(false)));
    }

    /** By rows, each real part followed by its imaginary one. A centred spectrum gets its zero frequency moved to the front. */
    double[] packed(boolean centred) {
        int down = centred ? height() / 2 : 0;
        int across = centred ? width() / 2 : 0;
        return Vectors.of(
                2 * height() * width(),
                k -> (k % 2 == 0 ? real : imaginary)
                        [(k / 2 / width() + down) % height()][(k / 2 % width() + across) % width()]);
    }

    static Picture unpacked(double[] values, int width, boolean centred) {
        int height = values.length / 2 / width;
        double[][][] parts = new double[2][height][width];
        for (int k = 0; k < values.length; k++) {
            parts[k % 2][(k / 2 / width + (centred ? height / 2 : 0)) % height][
                            (k / 2 % width + (centred ? width / 2 : 0)) % width] =
                    values[k];
        }
        return new Picture(parts[0], parts[1]);
    }
}
