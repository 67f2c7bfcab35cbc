package dev.reprise.problem;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Vectors;

/**
 * ‖Dx‖₁ subject to ‖mask∘Fx − samples‖₂ ≤ σ. The unknowns are the spectrum Fx, so the constraint has an exact projection.
 * The norm is smoothed by Huber's function.
 */
public final class TotalVariationProblem implements Splittable {
    public static final double SQUARED_NORM = ImageDifferences.SQUARED_NORM;
    private final Operator fourier;
    private final ImageDifferences differences;
    private final Moduli moduli;
    private final double[] mask;
    private final double[] samples;
    private final double sigma;
    private final double[] scales;
    private final double[] eigenvalues;

    /** (DᵀD)⁺ over the scale, at the frequencies that are not sampled. */
    private final double[] unsampledInverse;

    /**
     * Both arrays are laid out as the transform's output, and the samples are zero where the mask is. Preconditioning scales
     * each frequency that is not sampled so that D acts on all of them alike.
     */
    public TotalVariationProblem(
            Operator fourier,
            int height,
            int width,
            double[] mask,
            double[] samples,
            double sigma,
            boolean preconditioned) {
        this.fourier = fourier;
        this.mask = mask;
        this.samples = samples;
        this.sigma = sigma;
        differences = new ImageDifferences(height, width);
        moduli = new Moduli(differences.rows(), true);
        eigenvalues = Vectors.of(mask.length, differences::eigenvalue);
        scales = Vectors.of(
                mask.length,
                k -> !preconditioned || k < 2 || mask[k] > 0 ? 1 : Math.sqrt(SQUARED_NORM / eigenvalues[k]));
        unsampledInverse = Vectors.of(mask.length, k -> k < 2 ? 0 : (1 - mask[k]) / eigenvalues[k] / scales[k]);
    }

    /** The spectrum is these times the unknowns. */
    public double[] scales() {
        return scales;
    }

    @Override
    public int count() {
        return 1;
    }

    @Override
    public int dimension() {
        return differences.columns();
    }

    @Override
    public int stepsPerRound() {
        return 16;
    }

    @Override
    public double dualRadius() {
        return Math.sqrt(dimension());
    }

    @Override
    public double smoothingGap(int problem) {
        return dimension() / 2.0;
    }

    private record OfSpectrum(Operator differences, Operator fourier, double[] scales) implements Operator {
        @Override
        public int rows() {
            return differences.rows();
        }

        @Override
        public int columns() {
            return scales.length;
        }

        @Override
        public Expr times(Steps steps, Expr x) {
            return differences.times(steps, fourier.transposedTimes(steps, x.times(scales(steps))));
        }

        @Override
        public Expr transposedTimes(Steps steps, Expr r) {
            return fourier.times(steps, differences.transposedTimes(steps, r)).times(scales(steps));
        }

        private Expr scales(Steps steps) {
            return steps.choice(new double[][] {scales}, Expr.of(0));
        }
    }

    @Override
    public Projecting bind(Steps round) {
        OfSpectrum matrix = new OfSpectrum(differences, fourier, scales);
        return new Projecting(round, matrix) {
            private final Field multiplier = steps.computed();

            /** A sampled frequency misses by d/(eigenvalue + μ), for the μ that makes the misfit σ. Each call takes one of Moré and Sorensen's steps toward it. The unknowns must be the spectrum itself. */
            @Override
            public Expr nearest(Block image) {
                Expr back = matrix.transposedTimes(steps, image);
                Expr exact = back.times(steps.column(unsampledInverse)).plus(steps.column(samples));
                if (sigma == 0) {
                    return exact;
                }
                Expr damped = steps.column(eigenvalues).plus(multiplier);
                Expr misfit = back.times(steps.column(mask))
                        .minus(steps.column(eigenvalues).times(steps.column(samples)))
                        .over(damped);
                Field squares = steps.sum(misfit.squared());
                Field slope = steps.sum(misfit.squared().over(damped));
                steps.set(
                        multiplier,
                        multiplier
                                .plus(squares.sqrt()
                                        .times(1 / sigma)
                                        .plus(-1)
                                        .times(squares)
                                        .over(slope))
                                .max(Expr.of(0)));
                return exact.plus(misfit);
            }

            @Override
            public void assign(int lane, int problem) {}

            @Override
            protected Expr outer(Expr image) {
                return moduli.sum(steps, image);
            }

            @Override
            public Expr slope(Expr image, Expr width) {
                return moduli.direction(steps, image, width);
            }

            /** The least change of y that confines Dᵀy to the sampled frequencies makes it feasible, once it is scaled. */
            @Override
            protected Expr dualValue(Expr y, Expr back) {
                Expr value = steps.sum(back.times(steps.column(samples)))
                        .minus(steps.norm(back.times(steps.column(mask))).times(sigma));
                return value.over(moduli.largest(
                        steps, y.minus(new OfSpectrum(differences, fourier, unsampledInverse).times(steps, back))));
            }

            @Override
            public Expr dualProx(Expr v, Expr step) {
                return moduli.direction(steps, v, Expr.of(1));
            }

            @Override
            public Expr prox(Expr v, Expr step) {
                Expr misfit = steps.column(samples).minus(v.times(steps.column(mask)));
                return v.plus(misfit.times(
                        Expr.of(sigma).over(steps.norm(misfit)).complement().max(Expr.of(0))));
            }

            @Override
            public Evaluation measure(Point at) {
                return new Evaluation(at, outer(at.image()), Evaluation.UNCERTIFIED);
            }
        };
    }
}
