package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import dev.reprise.problem.LeastSquaresProblems;
import java.util.Arrays;

/**
 * Fong and Saunders's LSMR on [A; √ridge]·T, for a right preconditioner T. The search directions are kept in the
 * problem's own unknowns, so a run from an earlier answer is a step of iterative refinement.
 *
 * <p>The host turns a round's α and β into the rotations that the next round applies, so the point is one step behind
 * the bidiagonalisation. The objective and the certificate are the recurrences' estimates.
 */
public final class Lsmr implements Method {
    private final LeastSquaresProblems problems;
    private final ConditionEstimate condition;
    private final Block x;
    private final Field target;
    private final Field starting;
    private final Field alphaIn;
    private final Field hBarWeight;
    private final Field xWeight;
    private final Field hWeight;
    private final Field alphaOut;
    private final Field betaOut;
    private final Field size;
    private final Field targetNorm;
    private final Field alphaBar;
    private final Field zetaBar;
    private final Field rho;
    private final Field rhoBar;
    private final Field cBar;
    private final Field sBar;
    private final ResidualEstimate residual;

    /** The estimate ‖Tᵀ∇‖/(‖b‖ + ‖weights∘x‖) stands as the certificate. */
    public Lsmr(
            Steps steps,
            LeastSquaresProblems problems,
            Operator preconditioner,
            double[] weights,
            ConditionEstimate condition) {
        this.condition = condition;
        this.problems = problems;
        Operator a = problems.matrix();
        x = steps.state(a.columns());
        Block h = steps.state(a.columns());
        Block hBar = steps.state(a.columns());
        Block u = steps.state(a.rows());
        Block uRidge = steps.state(a.columns());
        Block v = steps.state(preconditioner.columns());
        target = steps.input();
        starting = steps.input();
        alphaIn = steps.input();
        hBarWeight = steps.input();
        xWeight = steps.input();
        hWeight = steps.input();
        Expr damping =
                steps.column(Arrays.stream(problems.ridge()).map(Math::sqrt).toArray());

        // h̄ = h − c₁·h̄;  x += c₂·h̄;  h = T·v − c₃·h
        Expr direction = preconditioner.times(steps, v);
        steps.set(hBar, h.minus(hBarWeight.times(hBar)));
        steps.set(x, x.plus(xWeight.times(hBar)));
        steps.set(h, direction.minus(hWeight.times(h)));
        Expr xNorm = steps.norm(x.times(steps.column(weights)));

        // β·u = A·T·v − α·u, or b − A·x in a lane's first round;  α·v = (A·T)ᵀ·u − β·v. The stored u is β·u.
        Block w = steps.hold(direction.minus(starting.times(x)));
        // After their first round all lanes name one column, which is the cheapest to read.
        Expr b = steps.constants(problems.targets()).pick(target.times(starting));
        steps.set(u, a.times(steps, w).minus(alphaIn.times(u)).plus(starting.times(b)));
        steps.set(uRidge, damping.times(w).minus(alphaIn.times(uRidge)));
        Field beta = steps.scalar(
                steps.sum(u.squared()).plus(steps.sum(uRidge.squared())).sqrt());
        Expr back = preconditioner.transposedTimes(
                steps, a.transposedTimes(steps, u).plus(damping.times(uRidge)));
        steps.set(v, back.over(beta).minus(beta.times(v)));
        alphaOut = steps.report(steps.norm(v));
        betaOut = steps.report(beta);
        size = steps.report(xNorm);
        steps.set(v, v.over(alphaOut));

        targetNorm = steps.host();
        alphaBar = steps.host();
        zetaBar = steps.host();
        rho = steps.host();
        rhoBar = steps.host();
        cBar = steps.host();
        sBar = steps.host();
        residual = new ResidualEstimate(steps);
    }

    @Override
    public Block point() {
        return x;
    }

    @Override
    public void begin(int lane, int problem) {
        target.set(lane, problem);
        targetNorm.set(lane, problems.targetNorm(problem));
        starting.set(lane, 1);
        setWeights(lane, 0, 0, 0);
    }

    /** The engine's first order finds nothing to forget, and LSMR pairs with no scheme that gives another. */
    @Override
    public void restart(int lane, double accuracy, double radius) {}

    @Override
    public void absorb(int lane, Reading reading) {
        double alpha = alphaOut.get(lane);
        double beta = betaOut.get(lane);
        boolean first = starting.get(lane) == 1;
        if (first) {
            starting.set(lane, 0);
            alphaBar.set(lane, alpha);
            zetaBar.set(lane, alpha * beta);
            rho.set(lane, 1);
            rhoBar.set(lane, 1);
            cBar.set(lane, 1);
            sBar.set(lane, 0);
            residual.begin(lane, beta);
        }
        double gradient = Math.abs(zetaBar.get(lane));
        reading.certificate = gradient == 0 ? 0 : gradient / (targetNorm.get(lane) + size.get(lane));
        reading.objective = residual.objective(lane);
        alphaIn.set(lane, beta == 0 ? 0 : alpha / beta);
        if (!first) {
            rotate(lane, alpha, beta);
        }
    }

    private void rotate(int lane, double alpha, double beta) {
        double newRho = Math.hypot(alphaBar.get(lane), beta);
        double theta = beta / newRho * alpha;
        double thetaBar = sBar.get(lane) * newRho;
        double newRhoBar = Math.hypot(cBar.get(lane) * newRho, theta);
        if (!(newRhoBar > 0)) {
            // The Krylov space has run out: the point is exact.
            setWeights(lane, 0, 0, 0);
            return;
        }
        condition.add((int) target.get(lane), newRho * newRho, theta * theta);
        double cosine = alphaBar.get(lane) / newRho;
        alphaBar.set(lane, cosine * alpha);
        cBar.set(lane, cBar.get(lane) * newRho / newRhoBar);
        sBar.set(lane, theta / newRhoBar);
        double zeta = cBar.get(lane) * zetaBar.get(lane);
        zetaBar.set(lane, -sBar.get(lane) * zetaBar.get(lane));
        setWeights(
                lane,
                thetaBar * newRho / (rho.get(lane) * rhoBar.get(lane)),
                zeta / (newRho * newRhoBar),
                theta / newRho);
        residual.advance(lane, cosine, beta / newRho, thetaBar, newRhoBar, zeta);
        rho.set(lane, newRho);
        rhoBar.set(lane, newRhoBar);
    }

    private void setWeights(int lane, double forHBar, double forX, double forH) {
        hBarWeight.set(lane, forHBar);
        xWeight.set(lane, forX);
        hWeight.set(lane, forH);
    }
}
