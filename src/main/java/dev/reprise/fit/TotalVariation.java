package dev.reprise.fit;

import dev.reprise.solve.composite.TotalVariationSolver;

/**
 * Finds the image of least total variation whose Fourier samples are within σ of the given ones. The variation is the sum
 * of the moduli of the differences to the right and downward, which wrap around. The gap is relative to the zero-filled
 * image's variation. Immutable; each setter returns a changed copy.
 */
public final class TotalVariation extends Options {

    private double sigma;
    private Solver solver = Solver.defaults();

    private TotalVariation() {}

    /** σ = 0. */
    public static TotalVariation defaults() {
        return new TotalVariation();
    }

    public TotalVariation sigma(double value) {
        return changed(this, copy -> copy.sigma = BasisPursuit.checkedSigma(value));
    }

    public TotalVariation solver(Solver value) {
        return changed(this, copy -> copy.solver = value);
    }

    /**
     * The result has one fit, which {@link Picture#of(Fit, int)} turns into an image.
     *
     * @throws BadInputException if the options cannot be used
     */
    public Result fit(FourierSamples samples) {
        Picture spectrum = samples.spectrum();
        return Dispatcher.solve(
                solver,
                Encoding.NONE,
                () -> new TotalVariationSolver(
                                spectrum.height(),
                                spectrum.width(),
                                samples.packedMask(),
                                samples.packedSamples(),
                                sigma)
                        .request());
    }
}
