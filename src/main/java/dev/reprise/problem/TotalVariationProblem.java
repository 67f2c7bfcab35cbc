package dev.reprise.problem;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import java.util.stream.IntStream;

/** ‖Dx‖₁ subject to ‖mask∘Fx − samples‖₂ ≤ σ. F is unitary, so the constraint has an exact projection. The norm is smoothed by Huber's function. */
public final class TotalVariationProblem implements Composite {
 public static final double SQUARED_NORM = ImageDifferences.SQUARED_NORM;
 private final Operator fourier; private final ImageDifferences differences; private final Moduli moduli; private final double[] mask; private final double[] samples; private final double sigma;
 /** (DᵀD)⁺ at the frequencies that are not sampled. */
 private final double[] unsampledInverse;
 /** Both arrays are laid out as the transform's output, and the samples are zero where the mask is. */
 public TotalVariationProblem(Operator fourier, int height, int width, double[] mask, double[] samples, double sigma) {
  this.fourier = fourier; this.mask = mask; this.samples = samples; this.sigma = sigma; differences = new ImageDifferences(height, width); moduli = new Moduli(differences.rows(), true);
  unsampledInverse = IntStream.range(0, mask.length).mapToDouble(k -> k < 2 ? 0 : (1 - mask[k]) / differences.eigenvalue(k)).toArray(); }
 @Override public int count() { return 1; }
 @Override public int dimension() { return differences.columns(); }
 @Override public double dualRadius() { return Math.sqrt(dimension()); }
 @Override public double smoothingGap(int problem) { return dimension() / 2.0; }
 @Override public CompositeOracle bind(Steps round) {
  return new CompositeOracle(round, differences) {
   @Override public void assign(int lane, int problem) {}
   @Override Expr outer(Expr image) { return moduli.sum(steps, image); }
   @Override Expr slope(Expr image, Expr width) { return moduli.direction(steps, image, width); }
   /** The least change of y that confines Dᵀy to the sampled frequencies makes it feasible, once it is scaled. */
   @Override Expr dualValue(Expr y, Expr back) { Expr spectrum = fourier.times(steps, back);
    Expr value = steps.sum(spectrum.times(steps.column(samples))).minus(steps.norm(spectrum.times(steps.column(mask))).times(sigma));
    Expr change = differences.times(steps, fourier.transposedTimes(steps, spectrum.times(steps.column(unsampledInverse))));
    return value.over(moduli.largest(steps, y.minus(change))); }
   @Override public Expr dualProx(Expr v, Expr step) { return moduli.direction(steps, v, Expr.of(1)); }
   @Override public Expr prox(Expr v, Expr step) { Block held = steps.hold(v);
    Block misfit = steps.hold(steps.column(samples).minus(fourier.times(steps, held).times(steps.column(mask))));
    Expr excess = Expr.of(sigma).over(steps.norm(misfit)).complement().max(Expr.of(0));
    return held.plus(fourier.transposedTimes(steps, misfit).times(excess)); }
   @Override public Evaluation measure(Point at) { return new Evaluation(at, outer(at.image()), Evaluation.UNCERTIFIED); }
  }; }
}
