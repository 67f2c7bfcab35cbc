package dev.reprise.solve.resident;

import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Resident;
import dev.reprise.device.Steps;
import dev.reprise.device.Store;
import dev.reprise.glm.QuantileProblems;
import dev.reprise.glm.RegressionOracle;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.SmoothPart;
import dev.reprise.problem.Smoothable;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.ProblemSet;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** The problems that hold the seats of a workspace, with their checked points and gradients, all on the device. Problem k is seat k's. */
public final class Seats implements Smoothable, AutoCloseable {
    /** States the unknowns of each lane's fold. */
    public interface Scales extends Resident {
        SmoothPart.Tables all(Steps steps, Expr fold);

        /** Those with some numbers, among which each group's are together and −1 is none. {@code keep} may hold a formula that is read many times. */
        SmoothPart.Tables at(Steps steps, Expr fold, Expr unknowns, UnaryOperator<Expr> keep);

        /** The unknowns with each group's together, if they do not lie so. */
        Optional<int[]> order();
    }

    final Device device;
    final PathProblem path;
    final Scales scales;
    final Store points;
    final Store gradients;

    /** As {@link Response#nullGradient}, where there are intercepts. */
    final Store nullGradients;

    private final RegressionProblems seated;

    Seats(Device device, PathProblem path, Scales scales, int count) {
        this.device = device;
        this.path = path;
        RegressionProblems all = path.problems;
        this.scales = scales;
        seated = new RegressionProblems(
                path.loss,
                all.coordinates(),
                new ArrayList<>(Collections.nCopies(count, all.response(0))),
                IntStream.range(0, count).toArray(),
                new double[count]);
        points = device.algebra().store(all.dimension(), count);
        gradients = device.algebra().store(all.dimension(), count);
        nullGradients = device.algebra().store(path.loss.intercepts() > 0 ? all.dimension() : 1, count);
    }

    void seat(int seat, int problem) {
        seated.responses().set(seat, path.response(problem));
        seated.lambdas()[seat] = path.lambda(problem);
    }

    @Override
    public int count() {
        return seated.count();
    }

    @Override
    public int dimension() {
        return seated.dimension();
    }

    @Override
    public double smoothingGap(int seat) {
        return seated.smoothingGap(seat);
    }

    @Override
    public double smoothedLipschitz(int seat, double lipschitz, double width) {
        return seated.smoothedLipschitz(seat, lipschitz, width);
    }

    /** For lanes that each name their seat. */
    @Override
    public RegressionOracle bind(Steps steps) {
        return bind(steps, seat -> steps.table(nullGradients).pick(seat));
    }

    /** The same kind of problems as some on the host, but of the seats. */
    ProblemSet like(ProblemSet whole, IntToDoubleFunction span) {
        return whole.problems() instanceof QuantileProblems corners
                ? new ProblemSet(
                        new QuantileProblems(seated, corners.quantiles(), this::bind),
                        whole.lipschitz(),
                        whole.slope(),
                        whole.distance(),
                        whole.values())
                : ProblemSet.smooth(this, whole.lipschitz(), span, whole.values());
    }

    /** For a batch whose lanes are the seats. */
    RegressionOracle bindInPlace(Steps steps) {
        return bind(steps, seat -> steps.shared(nullGradients));
    }

    private RegressionOracle bind(Steps steps, Function<Field, Expr> nullGradient) {
        return new RegressionOracle(steps, seated, fold -> scales.all(steps, fold), nullGradient);
    }

    @Override
    public void close() {
        List.of(points, gradients, nullGradients).forEach(Store::close);
    }
}
