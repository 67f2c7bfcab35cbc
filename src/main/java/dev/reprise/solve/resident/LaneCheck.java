package dev.reprise.solve.resident;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.ResidentEngine;
import dev.reprise.glm.RegressionOracle;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowLoss;
import dev.reprise.matrix.NonZeros;
import dev.reprise.problem.Evaluation;
import dev.reprise.solve.driver.Anchor;
import dev.reprise.solve.driver.Member;
import dev.reprise.solve.driver.Workspace;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** One pass over the whole matrix, which measures every seat's proposal and takes each that is no worse. */
final class LaneCheck implements AutoCloseable {
    private final Seats seats;
    private final LaneJob job;
    private final RegressionOracle oracle;
    private final Field ceiling;
    private final Field aim;

    /** One more than the number of the response whose null model a seat starts at, or 0. */
    private final Field starting;

    /** Whether it stands where the slopes are that dual points are mixed with, and whether its gradient is kept for that. */
    private final Field atMixture;

    private final Field keepsGradient;
    private final Field objective;

    /** Below 0 if the proposal was not taken. */
    private final Field certificate;

    private final Field heldOut;
    private final Field support;

    /** Where the curvature varies: the gradient's change along the step, and the objective's change but for its curvature. */
    private final List<Field> alongStep;

    private final Block x;
    private final Batch batch;

    LaneCheck(Seats seats, LaneSets sets, LaneJob job) {
        this.seats = seats;
        this.job = job;
        RowLoss loss = seats.path.loss;
        int dimension = seats.dimension();
        Steps steps = new Steps();
        if (sets.plan.roomy()) {
            steps.expectFewNonZeros();
        }
        oracle = seats.bindInPlace(steps);
        ceiling = steps.input();
        aim = steps.input();
        starting = steps.input();
        atMixture = steps.input();
        keepsGradient = steps.input();
        x = steps.shared(seats.points);
        Block gradient = steps.shared(seats.gradients);
        Block proposal = steps.hold(x);
        // A seat that is about to start has no set yet.
        steps.scatter(
                steps.shared(sets.points),
                steps.hold(starting.choose(Expr.of(-1), steps.shared(sets.columns))),
                proposal);
        Expr nullModel = Expr.of(0);
        if (loss.intercepts() > 0) {
            Expr output = Expr.rowNumber(dimension).plus(loss.intercepts() - dimension);
            Expr intercepts = steps.constants(seats.path.problems.responses().stream()
                            .map(Response::intercepts)
                            .toArray(double[][]::new))
                    .lookUp(output.max(Expr.of(0)), starting.plus(-1).max(Expr.of(0)));
            nullModel = output.plus(1)
                    .choose(
                            job.limiting()
                                    ? atMixture.choose(Expr.of(loss.family().limitingPredictor()), intercepts)
                                    : intercepts,
                            nullModel);
        }
        double[][] starts = job.starts();
        Expr first = starts == null
                ? nullModel
                : atMixture.choose(
                        nullModel,
                        oracle.prox(
                                steps.constants(starts)
                                        .pick(oracle.lanes().lane().target())
                                        .over(oracle.lanes().tables().units())
                                        .plus(nullModel),
                                Expr.of(0)));
        steps.set(proposal, starting.choose(first, proposal));
        Evaluation at = oracle.evaluate(proposal);
        Expr next = oracle.gradient(at.point());
        Field taken = steps.scalar(ceiling.minus(at.objective()).max(aim.minus(at.certificate())));
        objective = steps.report(at.objective());
        certificate = steps.report(taken.choose(at.certificate(), Expr.of(-1)));
        heldOut = steps.report(at.heldOut());
        Expr step = proposal.minus(x);
        alongStep = !loss.curvatureVaries()
                ? List.of()
                : Stream.of(
                                next.minus(gradient).times(step),
                                gradient.times(step).plus(oracle.penalty().change(proposal, x)))
                        .map(terms -> steps.report(steps.sum(terms)))
                        .toList();
        steps.set(x, taken.choose(proposal, x));
        steps.set(gradient, taken.choose(next, gradient));
        support = steps.report(steps.sum(x.nonZero()));
        if (loss.intercepts() > 0) {
            Block kept = steps.shared(seats.nullGradients);
            steps.set(kept, keepsGradient.choose(next, kept));
        }
        batch = steps.open(seats.device, seats.count());
    }

    /** {@code responses} has, for each seat, the one at whose first point it starts, or −1. The slopes that dual points are mixed with may then take a pass of their own. */
    void run(List<Member> members, int[] responses) {
        boolean apart = seats.path.loss.intercepts() > 0 && (job.limiting() || job.starts() != null);
        boolean twice = apart && Arrays.stream(responses).anyMatch(response -> response >= 0);
        for (int pass = twice ? 0 : 1; pass < 2; pass++) {
            for (int seat = 0; seat < responses.length; seat++) {
                oracle.assign(seat, seat);
                starting.set(seat, responses[seat] + 1);
                atMixture.set(seat, 1 - pass);
                keepsGradient.set(seat, responses[seat] >= 0 && (pass == 0 || !apart) ? 1 : 0);
                ceiling.set(seat, responses[seat] >= 0 ? Double.POSITIVE_INFINITY : Double.NEGATIVE_INFINITY);
                aim.set(seat, -1);
            }
            for (Member member : pass == 0 ? List.<Member>of() : members) {
                ceiling.set(member.seat(), member.ceiling());
                aim.set(member.seat(), job.provesBounds() ? -1 : member.aim());
            }
            batch.run(responses.length);
        }
    }

    /** {@code modelled} is the change that the member's model foresaw, and {@code bound} what its steps have proved. */
    Workspace.Check result(Member member, double modelled, double bound) {
        int seat = member.seat();
        double[] elsewhere = ResidentEngine.IN_STORE;
        double curvature = alongStep.isEmpty()
                ? 1
                : member.stiffness(false)
                        * alongStep.get(0).get(seat)
                        / 2
                        / (modelled - alongStep.get(1).get(seat));
        double gap = job.provesBounds()
                ? Math.max(0, objective.get(seat) - bound) / seats.path.scale(member.problem())
                : certificate.get(seat);
        return new Workspace.Check(
                certificate.get(seat) >= 0,
                new Certifier.Verdict(objective.get(seat), gap, 0, heldOut.get(seat), elsewhere),
                new Anchor(elsewhere, elsewhere, objective.get(seat), 0, seats.path.lambda(member.problem())),
                curvature);
    }

    /** Those of some seats' checked points. */
    List<NonZeros> nonZeros(int[] chosen) {
        return batch.readNonZeros(
                x,
                chosen,
                Arrays.stream(chosen).map(seat -> (int) support.get(seat)).toArray());
    }

    @Override
    public void close() {
        batch.close();
    }
}
