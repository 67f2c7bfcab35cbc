package dev.reprise.problem;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.HostFunction;
import dev.reprise.device.Steps;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.ObjDoubleConsumer;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** One problem whose parts are Java code, which the CPU calls lane by lane. It has no certificate. */
public record HostProblem(
        int dimension, Loss loss, @Nullable Penalty penalty, Region region, double gap) implements Smoothable {
    /** f, smoothed to a width if that is above 0. It returns the value without smoothing, and fills in the gradient. */
    @FunctionalInterface
    public interface Loss {
        double at(double[] x, double width, double[] gradient);

        /** The smoothed f is within this times the width of f; 0 if it has no smoothing. */
        default double smoothingGap() {
            return 0;
        }

        /** The squared norm of the linear map inside f; 0 if none is known. */
        default double squaredNorm() {
            return 0;
        }
    }
    /** g, and its prox map, which works in place. */
    public record Penalty(ToDoubleFunction<double[]> value, ObjDoubleConsumer<double[]> prox) {}

    @Override
    public int count() {
        return 1;
    }

    @Override
    public double smoothingGap(int problem) {
        return gap;
    }

    @Override
    public double smoothedLipschitz(int problem, double lipschitz, double width) {
        return lipschitz / width;
    }

    @Override
    public SmoothableOracle bind(Steps steps) {
        return new Calling(steps);
    }

    private record Value(Field loss, Field objective, Block gradient) {}

    private final class Calling implements SmoothableOracle {
        private final Steps steps;
        private final Field live;
        private final Block noImage;
        private final Map<Point, Value> values = new HashMap<>();

        Calling(Steps steps) {
            this.steps = steps;
            live = steps.input();
            noImage = steps.state(1);
        }

        @Override
        public void assign(int lane, int problem) {
            live.set(lane, 1);
        }

        @Override
        public int imageRows() {
            return 1;
        }

        @Override
        public Point lift(Expr x) {
            return new Point(x, noImage);
        }

        @Override
        public Evaluation evaluate(Expr x) {
            Point point = lift(x);
            return new Evaluation(point, value(point).objective, Evaluation.UNCERTIFIED);
        }

        @Override
        public Expr gradient(Point at) {
            return value(at).gradient;
        }

        @Override
        public Expr smoothedGradient(Point at, Expr width) {
            return call(at, width).gradient;
        }
        /** Rounding spoils the difference of values over a short step; the difference of gradients then bounds it. */
        @Override
        public Expr divergence(Point to, Point from) {
            Value end = value(to);
            Value start = value(from);
            Expr step = to.x().minus(from.x());
            Expr byValues = end.loss.minus(start.loss).minus(steps.sum(start.gradient.times(step)));
            return byValues.min(steps.sum(end.gradient.minus(start.gradient).times(step)));
        }

        @Override
        public Expr prox(Expr v, Expr step) {
            Penalty own = penalty;
            if (own == null) {
                return region.project(steps, v);
            }
            Field size = steps.scalar(step);
            return steps.call(v, dimension, List.of(live, size), List.of(), eachLane((x, lane) -> {
                if (size.get(lane) > 0) {
                    own.prox.accept(x, size.get(lane));
                }
                return x;
            }));
        }

        private Value value(Point at) {
            return values.computeIfAbsent(at, unused -> call(at, Expr.of(0)));
        }

        private Value call(Point at, Expr width) {
            Field smoothing = steps.scalar(width);
            Field value = steps.computed();
            Field objective = steps.computed();
            Block gradient = steps.call(
                    at.x(), dimension, List.of(live, smoothing), List.of(value, objective), eachLane((x, lane) -> {
                        double[] slope = new double[dimension];
                        double extra = penalty == null ? 0 : penalty.value.applyAsDouble(x.clone());
                        value.set(lane, loss.at(x, smoothing.get(lane), slope));
                        objective.set(lane, value.get(lane) + extra);
                        return slope;
                    }));
            return new Value(value, objective, gradient);
        }

        private HostFunction eachLane(BiFunction<double[], Integer, double[]> map) {
            return (input, output, width) -> {
                for (int lane = 0; lane < width; lane++) {
                    double[] x = HostFunction.lane(input, dimension, width, lane);
                    HostFunction.setLane(output, width, lane, live.get(lane) > 0 ? map.apply(x, lane) : x);
                }
            };
        }
    }
}
