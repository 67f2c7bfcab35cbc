package dev.reprise.fit;

import dev.reprise.engine.Certifier;
import dev.reprise.problem.TotalVariationProblem;
import java.util.List;

/**
 * Finds the image of least total variation whose Fourier samples are within σ of the given ones. The variation is the sum
 * of the moduli of the differences to the right and downward, which wrap around. The gap is relative to the zero-filled
 * image's variation. Immutable; each setter returns a changed copy.
 */
public final class TotalVariation extends Options {
    /** A transform costs a device about as much as reading this many values for each pixel. */
    private static final int VALUES_PER_PIXEL = 200;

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
        int height = samples.spectrum().height();
        int width = samples.spectrum().width();
        Session session = new Session(Family.TV, solver, Session.GAP_TOLERANCE, 1);
        session.sharpness = Math.sqrt(samples.count());
        long values = (long) VALUES_PER_PIXEL * height * width;
        return session.run(
                new Labels(List.of(), List.of("image"), Encoding.NONE),
                height * width,
                new DeviceChoice.Load(values, 0),
                () -> {
                    double[] mask = samples.packedMask();
                    double[] taken = samples.packedSamples();
                    TotalVariationProblem problem = new TotalVariationProblem(
                            session.device().fourier(height, width),
                            height,
                            width,
                            mask,
                            taken,
                            sigma,
                            !solver.plain && solver.alpha == null && solver.alpha0 == null);
                    Attempt attempt = new Attempt(
                            0,
                            Vectors.over(
                                    FourierSamples.transform(session.start(height * width, true), width, false),
                                    problem.scales()),
                            Certificate.Kind.DUALITY_GAP);
                    double size = Math.sqrt(Vectors.squaredNorm(taken));
                    attempt.bound = 0;
                    attempt.scale = Math.max(
                            1e-6 * size,
                            Certifier.judge(session.device(), problem, new double[][] {taken}, false)
                                    .get(0)
                                    .objective());
                    // Unless told otherwise, go on until the gap is near what the noise can change.
                    double noise = 10
                            * sigma
                            * problem.dualRadius()
                            * Math.sqrt(TotalVariationProblem.SQUARED_NORM)
                            / attempt.scale;
                    double aim = solver.tolerance != null || sigma == 0
                            ? session.tolerance
                            : Math.max(1e-12, Math.min(session.tolerance, noise));
                    Runs.bounded(
                            session,
                            new Subject(
                                    problem,
                                    TotalVariationProblem.SQUARED_NORM,
                                    problem.dualRadius() * Math.sqrt(TotalVariationProblem.SQUARED_NORM),
                                    k -> size / 10,
                                    values),
                            List.of(attempt),
                            aim);
                    double[] found = Vectors.times(attempt.point, problem.scales());
                    attempt.residual = Math.sqrt(
                            Vectors.squaredNorm(Vectors.of(found.length, k -> mask[k] * found[k] - taken[k])));
                    return List.of(
                            session.finish("image", 0, 0, FourierSamples.transform(found, width, true), true, attempt));
                });
    }
}
