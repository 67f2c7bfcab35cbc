package dev.reprise.device.cpu.fourier;

import dev.reprise.matrix.Vectors;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * For a length that is a power of two. The lines are the lanes of each vector, so no step moves a value within one. Each step splits the even frequencies from the odd, which
 * leaves them in the order of their reversed bits. Exchanging the real and imaginary parts gives the inverse.
 */
final class VectorBand implements Band {
    private static final VectorSpecies<Double> SPECIES =
            DoubleVector.SPECIES_PREFERRED.length() > LINES ? DoubleVector.SPECIES_512 : DoubleVector.SPECIES_PREFERRED;

    /** A place holds the lines' real parts, and then their imaginary ones. */
    private static final int PLACE = 2 * LINES;

    private final int length;
    private final double[] values;

    /** exp(−2πik/n). */
    private final double[] cosines;

    private final double[] sines;

    VectorBand(int length) {
        this.length = length;
        values = new double[PLACE * length];
        cosines = Vectors.of(length, k -> StrictMath.cos(2 * Math.PI * k / length));
        sines = Vectors.of(length, k -> -StrictMath.sin(2 * Math.PI * k / length));
    }

    @Override
    public void transform(double[] from, double[] to, int first, int count, Layout layout, boolean inverse) {
        int real = first + (inverse ? layout.imaginary() : 0);
        int imaginary = inverse ? -layout.imaginary() : layout.imaginary();
        for (int k = 0; k < length; k++) {
            fetch(from, real + k * layout.step(), layout.lineStep(), imaginary, PLACE * k, count);
        }
        for (int size = length; size > 1; size /= 2) {
            for (int line = 0; line < LINES; line += SPECIES.length()) {
                split(size, line);
            }
        }
        int spare = Integer.numberOfLeadingZeros(length) + 1;
        double scale = 1 / Math.sqrt(length);
        for (int k = 0; k < length; k++) {
            put(
                    to,
                    real + k * layout.step(),
                    layout.lineStep(),
                    imaginary,
                    PLACE * (Integer.reverse(k) >>> spare),
                    count,
                    scale);
        }
    }

    private void fetch(double[] from, int first, int lineStep, int imaginary, int place, int count) {
        for (int line = 0; line < LINES; line++) {
            int at = first + (line < count ? line : 0) * lineStep;
            values[place + line] = from[at];
            values[place + LINES + line] = from[at + imaginary];
        }
    }

    private void put(double[] to, int first, int lineStep, int imaginary, int place, int count, double scale) {
        for (int line = 0; line < LINES; line++) {
            if (line < count) {
                to[first + line * lineStep] = scale * values[place + line];
                to[first + line * lineStep + imaginary] = scale * values[place + LINES + line];
            }
        }
    }

    private DoubleVector at(int place) {
        return DoubleVector.fromArray(SPECIES, values, place);
    }

    /** Of every transform of a size. A step of more than two values at a time would make the JIT compiler box its vectors. */
    private void split(int size, int line) {
        int apart = PLACE * size / 2;
        int turns = length / size;
        for (int pair = 0; pair < length / 2; pair++) {
            int k = pair & (size / 2 - 1);
            int a = PLACE * (2 * pair - k) + line;
            DoubleVector real = at(a);
            DoubleVector imaginary = at(a + LINES);
            DoubleVector otherReal = at(a + apart);
            DoubleVector otherImaginary = at(a + apart + LINES);
            real.add(otherReal).intoArray(values, a);
            imaginary.add(otherImaginary).intoArray(values, a + LINES);
            real = real.sub(otherReal);
            imaginary = imaginary.sub(otherImaginary);
            DoubleVector cosine = DoubleVector.broadcast(SPECIES, cosines[k * turns]);
            DoubleVector sine = DoubleVector.broadcast(SPECIES, sines[k * turns]);
            real.mul(cosine).sub(imaginary.mul(sine)).intoArray(values, a + apart);
            real.fma(sine, imaginary.mul(cosine)).intoArray(values, a + apart + LINES);
        }
    }
}
