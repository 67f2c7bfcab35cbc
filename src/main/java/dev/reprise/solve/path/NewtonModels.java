package dev.reprise.solve.path;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Device;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Certifier;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.RowLoss;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Iterate;
import java.util.List;
import java.util.stream.IntStream;

/** Each visit to a window is a proximal Newton step, on a Hessian that its penalties share while it serves them. */
record NewtonModels(Device device, RegressionProblems problems, RowLoss loss) implements WindowModels {
    private static final int WINDOW = 8;

    /** So many new penalties or slow steps make a Hessian worth measuring again. */
    private static final int STALE = 8;

    private static final int SLOW_STEPS = 6;

    /** A row's outputs already fill lanes, and a shorter window starts nearer to its answers. */
    @Override
    public int window() {
        return loss.outputs() > WINDOW / 2 ? WINDOW / 2 : WINDOW;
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
    public void refresh(ResponsePath path) {
        PathPoint lagging = path.window.stream()
                .filter(member -> member.slowSteps >= SLOW_STEPS)
                .findFirst()
                .orElse(null);
        if (path.curvature == null
                || lagging != null
                || path.staleness >= (window() < WINDOW ? 2 * STALE : Math.min(STALE, 2 * path.window.size() - 2))) {
            PathPoint owner = lagging != null ? lagging : path.window.get(path.window.size() / 2);
            path.curvature = loss.curvature(device, problems, owner.iterate.problem, owner.anchor.point(), true);
            path.staleness = 0;
            path.forgetGram();
            path.window.forEach(member -> member.stiffness = 1);
        }
    }

    @Override
    public List<double[][]> grams(List<ResponsePath> paths, List<Rows.GramRequest> requests) {
        return IntStream.range(0, paths.size())
                .mapToObj(k -> requireNonNull(paths.get(k).curvature)
                        .gram(
                                requests.get(k),
                                problems.coordinates()
                                        .units()[paths.get(k).response.fold()],
                                paths.get(k).response.weight()))
                .toList();
    }

    /** A Newton step's model has a gap of its own, which may be far below the true one: so far, after an idle check, that no step was taken. */
    @Override
    public double aim(Iterate iterate) {
        return iterate.aim == 0
                ? 0
                : Math.min(1e-4, iterate.certificate * Math.min(1e-2, 10 * Math.sqrt(iterate.certificate)))
                        / (iterate.idleChecks > 0 ? 1e3 : 1);
    }

    @Override
    public boolean accepts(ResponsePath path, PathPoint member, Certifier.Verdict verdict) {
        Iterate iterate = member.iterate;
        double[] from = member.anchor.point();
        double[] to = member.proposal;
        if (to == from) {
            return true;
        }
        if (!(verdict.objective() <= iterate.objective * (1 + 1e-13) || verdict.certificate() <= iterate.aim)) {
            path.staleness += STALE;
            return false;
        }

        member.stiffness = stiffness(path.gram, member.anchor, to, verdict.gradient());
        int slow = verdict.certificate() > iterate.certificate * 0.6 ? 1 : 0;
        path.staleness += slow;
        member.slowSteps += slow;
        return true;
    }

    /** The true curvature over a step, as a multiple of the model's. */
    private static double stiffness(GramCache model, Linearization from, double[] to, double[] gradient) {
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
        return measured > 0 && modelled > 0 ? Math.max(0.5, Math.min(4, measured / modelled)) : 1;
    }
}
