package dev.reprise.device.cpu.fourier;

/** Takes the unitary Fourier transform of a few lines at a time, for one thread. */
public interface Band {
    int LINES = 8;

    /** Value k of a line lies k·{@code step} after its first, and the next line {@code lineStep} after it. An imaginary part follows its real one by {@code imaginary}. */
    record Layout(int step, int lineStep, int imaginary) {}

    /** Of up to {@link #LINES} lines, which start at {@code first} in both arrays. Those may be the same array. */
    void transform(double[] from, double[] to, int first, int count, Layout layout, boolean inverse);

    static Band of(int length, boolean vectors) {
        return vectors && Integer.bitCount(length) == 1 ? new VectorBand(length) : new LineTransform(length);
    }
}
