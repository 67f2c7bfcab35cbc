package dev.reprise.restart;

import java.util.Comparator;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Adcock, Colbrook and Neyra-Nesterenko, Algorithms 1 and 2. Each candidate of a grid in its turn runs the method from the
 * best point so far, for the steps that would gain a factor e if its constants were right. It keeps its own dual point.
 *
 * <p>As published, one runs at a time. Otherwise the next few in the schedule run side by side, none aims above the
 * proven gap, and one that has aimed below rounding is dropped.
 */
public final class SharpnessRestart implements Scheme {
 private final Grid grid; private final double floor; private final boolean published; private final int size;
 private final PriorityQueue<Candidate> waiting = new PriorityQueue<>(Comparator.comparingDouble(Candidate::turn).thenComparingInt(candidate -> candidate.number));
 private final @Nullable Candidate[] running; private final double[] stepsLeft; private int record; private double firstError;
 /** The first error is taken to be at most the height of the first point above {@code floor}. */
 public SharpnessRestart(Grid grid, double floor, int sideBySide, boolean published) { this.grid = grid; this.floor = floor; this.published = published;
  size = grid.candidates(1).size(); running = new Candidate[published ? 1 : Math.min(size, sideBySide)]; stepsLeft = new double[running.length]; }
 @Override public int maxCopies() { return running.length; }
 @Override public int shelves() { return 2; }
 @Override public int memories() { return published && size > 1 ? size : 0; }
 @Override public void start(Copies copies) { firstError = Math.max(Double.MIN_NORMAL, copies.value(0) - floor);
  waiting.addAll(grid.candidates(firstError)); record = copies.keep(0);
  for (int copy = 0; copy < running.length; copy++) { runNext(copies, copy); } }
 @Override public void review(Copies copies) { int best = copies.best();
  record = copies.gain(0, best) > copies.shelfGain(0, record) ? copies.keep(best) : copies.retain(record);
  for (int copy = 0; copy < running.length; copy++) { if (--stepsLeft[copy] <= 0) { runNext(copies, copy); } } }
 private void runNext(Copies copies, int copy) { Candidate last = running[copy];
  double gap = Math.min(firstError, Math.max(0, copies.shelfValue(record) - copies.bound()));
  if (last != null) { last.finishRun();
   if (published || !last.exhausted() || waiting.isEmpty()) { waiting.add(last); } }
  while (!published && waiting.element().error > gap) { Candidate behind = waiting.remove(); behind.plan(gap); waiting.add(behind); }
  Candidate next = waiting.remove();
  Copies.Order order = copies.restartFromShelf(copy, record, next.accuracy); order.radius = next.radius;
  if (last != null && last != next && published) { order.swaps = true; order.memoryOut = last.number; order.memoryIn = next.started ? next.number : Copies.NONE; }
  next.started = true; running[copy] = next; stepsLeft[copy] = next.steps; }
}
