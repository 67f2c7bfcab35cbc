package dev.reprise.solve.host;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Certifier;
import dev.reprise.glm.Curvature;
import dev.reprise.glm.Response;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.driver.Anchor;
import dev.reprise.solve.driver.Member;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.WeakHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Each visit to a window is a proximal Newton step, on a Hessian that its penalties share while it serves them. */
final class NewtonModels implements WindowModels {
    private static final int WINDOW = 8;

    /** So many new penalties or slow steps make a Hessian worth measuring again. */
    private static final int STALE = 8;

    private static final int SLOW_STEPS = 6;
    private static final int IDLE_STEPS = 2;

    /** A set's Hessian as it was last measured, how much has happened since, and how many of each member's steps have gained little. */
    private static final class History {
        @Nullable
        Curvature curvature;

        int staleness;
        boolean rough = true;
        final Map<Member, Integer> slowSteps = new WeakHashMap<>();
    }

    private final PathProblem path;
    private final Map<WorkingSet, History> histories = new WeakHashMap<>();

    NewtonModels(PathProblem path) {
        this.path = path;
    }

    private History history(WorkingSet set) {
        return histories.computeIfAbsent(set, unused -> new History());
    }

    /** A row's outputs already fill lanes, and a shorter window starts nearer to its answers. */
    @Override
    public int window() {
        return path.loss.outputs() > WINDOW / 2 ? WINDOW / 2 : WINDOW;
    }

    /** Few columns enter during a short window. */
    @Override
    public double growth() {
        return window() < WINDOW ? 0.35 : 1;
    }

    @Override
    public int patience() {
        return 12;
    }

    /** A window shares the Hessian of its middle, until a member lags behind for want of its own. */
    @Override
    public boolean refresh(WorkingSet set, List<Member> members) {
        History history = history(set);
        history.staleness += (int) members.stream().filter(Member::isNew).count();
        Optional<Member> lagging = members.stream()
                .filter(member -> member.idleChecks() >= IDLE_STEPS)
                .findFirst()
                .or(() -> members.stream()
                        .filter(member -> history.slowSteps.getOrDefault(member, 0) >= SLOW_STEPS)
                        .findFirst());
        if (history.curvature != null
                && lagging.isEmpty()
                && history.staleness < (window() < WINDOW ? 2 * STALE : Math.min(STALE, 2 * members.size() - 2))) {
            return false;
        }
        Member owner = lagging.orElse(members.get(members.size() / 2));
        // A rough Hessian can be flat where the loss is not, and no stiffness shortens a step there.
        history.rough &= owner.idleChecks() < IDLE_STEPS;
        history.curvature = path.loss.curvature(
                path.device, path.problems, owner.problem(), owner.anchor().point(), history.rough);
        history.staleness = 0;
        set.forgetGram();
        return true;
    }

    @Override
    public List<double[][]> grams(List<WorkingSet> sets, List<Rows.GramRequest> requests) {
        return IntStream.range(0, sets.size())
                .mapToObj(k -> {
                    Response response = sets.get(k).response;
                    return requireNonNull(history(sets.get(k)).curvature)
                            .gram(requests.get(k), path.units(response.fold()), response.weight());
                })
                .toList();
    }

    @Override
    public double aim(Member member) {
        return member.aimOfNewtonStep();
    }

    @Override
    public OptionalDouble judge(WorkingSet set, Member member, double[] proposal, Certifier.Verdict verdict) {
        if (proposal == member.anchor().point()) {
            return OptionalDouble.of(1);
        }
        History history = history(set);
        if (!(verdict.objective() <= member.ceiling() || verdict.certificate() <= member.aim())) {
            history.staleness += STALE;
            return OptionalDouble.empty();
        }
        if (verdict.certificate() > member.iterate().certificate() * 0.6) {
            history.staleness++;
            history.slowSteps.merge(member, 1, Integer::sum);
        }
        return OptionalDouble.of(curvature(set.gram, member.anchor(), proposal, verdict.gradient()));
    }

    private static double curvature(GramCache model, Anchor from, double[] to, double[] gradient) {
        double[] step =
                Vectors.of(model.columns().length, k -> to[model.columns()[k]] - from.point()[model.columns()[k]]);
        double measured = 0;
        double modelled = 0;
        for (int k = 0; k < step.length; k++) {
            if (step[k] != 0) {
                measured += step[k] * (gradient[model.columns()[k]] - from.gradient()[model.columns()[k]]);
                modelled += step[k] * Kernels.fastest().dot(model.values()[k], step, 0, step.length);
            }
        }
        return measured / modelled;
    }
}
