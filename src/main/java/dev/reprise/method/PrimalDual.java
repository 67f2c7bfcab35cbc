package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Composite;
import dev.reprise.problem.CompositeOracle;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Point;
import java.util.List;

/**
 * Chambolle and Pock's method, as Algorithms 5 and 6 of Adcock, Colbrook and Neyra-Nesterenko: the problem's dual prox map
 * makes it the unconstrained or the constrained form. For a radius δ, τ = δ/(R‖A‖) and σ = R/(δ‖A‖), with R the dual radius.
 */
public final class PrimalDual extends OracleMethod<CompositeOracle> {
 private final double norm; private final double dualRadius; private final Field primalStep; private final Field dualStep; private final Field count; private final StoredPoint meanDual; private final Measures measures;
 /** As published it reports the mean of its iterates; otherwise that or the last, whichever is better. */
 public PrimalDual(Steps steps, Composite problems, double squaredNorm, boolean published) { super(steps, problems, problems.bind(steps));
  norm = Math.sqrt(squaredNorm); dualRadius = problems.dualRadius(); primalStep = steps.input(); dualStep = steps.input(); count = steps.input();
  StoredPoint last = newPoint(); StoredPoint mean = published ? current : newPoint();
  // A dual point is kept as (Aᵀy, y).
  StoredPoint lastDual = newPoint(); meanDual = newPoint();
  Point x = last.value().where(count, current.value()); Point y = lastDual.value().where(count, meanDual.value());
  Point next = oracle.lift(steps.hold(oracle.prox(x.x().minus(primalStep.times(y.x())), primalStep)));
  Block dual = steps.hold(oracle.dualProx(y.image().plus(dualStep.times(next.image().extrapolate(x.image(), Expr.of(1)))), dualStep));
  Point nextDual = new Point(oracle.back(dual), dual); Expr past = count.over(count.plus(1));
  last.set(steps, next); lastDual.set(steps, nextDual); mean.set(steps, next.toward(mean.value(), past)); meanDual.set(steps, nextDual.toward(meanDual.value(), past));
  Evaluation reported = oracle.measure(mean.value());
  if (!published) { Evaluation latest = oracle.measure(next); Field meanWins = steps.scalar(latest.objective().minus(reported.objective()));
   reported = new Evaluation(current.becomes(steps, mean.value().where(meanWins, next)), meanWins.choose(reported.objective(), latest.objective()), meanWins.choose(reported.certificate(), latest.certificate()), meanWins.choose(reported.violation(), latest.violation()), Expr.of(0)); }
  measures = Measures.of(steps, oracle, reported, current.value()); }
 @Override public List<Block> memory() { return List.of(meanDual.x(), meanDual.image()); }
 @Override public boolean usesAccuracy() { return true; }
 @Override public void restart(int lane, double accuracy, double radius) { double balance = radius > 0 ? radius / dualRadius : 1;
  primalStep.set(lane, balance / norm); dualStep.set(lane, 1 / (balance * norm)); count.set(lane, 0); }
 @Override public void absorb(int lane, Reading reading) { measures.read(lane, reading); count.set(lane, count.get(lane) + 1); }
}
