package dev.reprise.solve.composite;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Settings;
import dev.reprise.solve.Shape;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Follows many targets' LASSO paths at once. In each round the device finds every path's next entering column, in one product,
 * and the host updates their factors.
 */
final class Homotopy {
    /** A column's product with the rest that is this small beside their norms is rounding. */
    private static final double ORTHOGONAL = 3e-15;

    private static final int WAVE = 64;

    /** The λ of a wanted point, if it lay on the path's present piece. */
    interface Place {
        double on(LassoPath path);
    }

    /** One target's path, and the points that are wanted of it, from the top down. */
    record Trip(double[] target, List<Place> places) {}

    /** A wanted point, or the last that a limit allowed. {@code rest} is the target's part outside the active columns' span, and holds for a trip's last stop. */
    record Stop(LassoPath.Point point, double[] rest, int events, boolean reached) {}

    private final Context context;
    private final Dictionary dictionary;
    private final int mostMembers;

    /** Null where the primal-dual method is to be used. */
    static @Nullable Homotopy of(Context context, Dictionary dictionary, int targets) {
        Settings settings = context.settings();
        if (settings.namesMethod()
                || settings.keepsUnknowns()
                || context.tuning().beta() != null
                || settings.start() != null
                || context.trace() != null
                || context.tolerance() == 0) {
            return null;
        }
        int members = context.routes()
                .homotopy(
                        new Shape(context.device().speeds(), dictionary.matrix().rows(), dictionary.values()),
                        dictionary.matrix().columns(),
                        Math.min(targets, WAVE));
        return members == 0 ? null : new Homotopy(context, dictionary, members);
    }

    private Homotopy(Context context, Dictionary dictionary, int mostMembers) {
        this.context = context;
        this.dictionary = dictionary;
        this.mostMembers = mostMembers;
    }

    /** Every trip's stops in turn. */
    List<Stop> follow(List<Trip> trips) {
        List<List<Stop>> stops = new ArrayList<>();
        try (Scan scan = new Scan(Math.min(WAVE, trips.size()))) {
            Deque<Trip> waiting = new ArrayDeque<>(trips);
            List<Walk> open = new ArrayList<>();
            while (!open.isEmpty() || !waiting.isEmpty()) {
                while (open.size() < scan.lanes && !waiting.isEmpty()) {
                    open.add(new Walk(waiting.remove()));
                    stops.add(open.get(open.size() - 1).stops);
                }
                scan.run(open);
                context.watch().countRound();
                boolean stopped = context.watch().stop() != null;
                context.workers()
                        .run(open.size(), (lane, worker) -> open.get(lane).advance(scan, lane, stopped));
                open.removeIf(walk -> walk.places.isEmpty());
            }
        }
        return stops.stream().flatMap(List::stream).toList();
    }

    /** With p = aᵀrest and q = aᵀdual, a column enters where |p + λ·q| = λ·cost. */
    private final class Scan implements AutoCloseable {
        final int lanes;
        final Field entersAt;

        /** One more than the column's number, with its sign. */
        final Field entering;

        /** The rest and the dual point, interleaved, so that the matrix is read once. */
        private final Block both;

        private final Field noise;
        private final Batch batch;

        Scan(int wanted) {
            Steps steps = new Steps();
            Operator a = dictionary.matrix();
            both = steps.state(2 * a.rows());

            noise = steps.input();
            Block products = steps.hold(a.interleaved(2).transposedTimes(steps, both));
            Expr p = products.gather(Expr.rowNumber(a.columns()).times(2));
            Expr q = products.gather(Expr.rowNumber(a.columns()).times(2).plus(1));
            Expr sign = p.choose(Expr.of(1), Expr.of(-1));
            Expr push = (dictionary.signed() ? p.abs() : p).minus(noise.times(steps.column(dictionary.norms())));
            Expr room = steps.column(dictionary.costs()).minus(sign.times(q));
            Block at = steps.hold(push.choose(room.choose(p.abs().over(room), Expr.of(Double.MAX_VALUE)), Expr.of(0)));
            Field first = steps.largest(at);
            Expr numbers = Expr.rowNumber(a.columns()).plus(1);
            Field chosen = steps.largest(first.minus(at).choose(Expr.of(0), numbers));
            entersAt = steps.report(first);
            entering = steps.report(steps.sum(numbers.minus(chosen).nonZero().choose(Expr.of(0), numbers.times(sign))));
            lanes = steps.lanesThatFit(context.device(), wanted, 0);
            batch = steps.open(context.device(), lanes);
        }

        void run(List<Walk> walks) {
            for (int lane = 0; lane < walks.size(); lane++) {
                noise.set(lane, walks.get(lane).noise());
            }
            batch.write(
                    both,
                    0,
                    walks.stream()
                            .map(walk ->
                                    Vectors.of(both.rows(), k -> (k % 2 == 0 ? walk.path.rest : walk.path.dual)[k / 2]))
                            .toArray(double[][]::new));
            batch.run(walks.size());
        }

        @Override
        public void close() {
            batch.close();
        }
    }

    private final class Walk {
        final LassoPath path;
        final Deque<Place> places;
        final List<Stop> stops = new ArrayList<>();

        /** It grows while columns are offered that the members already make up. */
        private double doubt = 1;

        private int rounds;

        Walk(Trip trip) {
            places = new ArrayDeque<>(trip.places);
            path = new LassoPath(dictionary, trip.target);
        }

        private void stopAt(double lambda, boolean reached) {
            places.remove();
            stops.add(
                    new Stop(path.at(lambda), path.restNorm() == 0 ? new double[0] : path.rest, path.events, reached));
        }

        double noise() {
            return path.restNorm() == 0 ? Double.POSITIVE_INFINITY : doubt * ORTHOGONAL * path.restNorm();
        }

        void advance(Scan scan, int lane, boolean stopped) {
            int leaving = path.leaving();
            double entersAt = Math.min(path.lambda, scan.entersAt.get(lane));
            double next = Math.max(entersAt, path.leavesAt(leaving));
            boolean enters = entersAt > path.leavesAt(leaving);
            double column = scan.entering.get(lane);
            while (!places.isEmpty() && !(places.element().on(path) < next)) {
                stopAt(Math.min(places.element().on(path), path.lambda), true);
            }
            if (places.isEmpty()) {
                return;
            }
            if (stopped
                    || path.size() >= mostMembers
                    || ++rounds
                            > Math.min(
                                    context.maxRounds(),
                                    200 + 30L * Math.min(path.rest.length, dictionary.costs().length))) {
                while (!places.isEmpty()) {
                    stopAt(path.lambda, false);
                }
            } else if (enters) {
                doubt = path.enter((int) Math.abs(column) - 1, Math.signum(column), next) ? 1 : 4 * doubt;
            } else {
                path.leave(leaving);
            }
        }
    }
}
