package dev.reprise.method;

import dev.reprise.device.Field;
import dev.reprise.device.Steps;

/** LSMR's ‖r‖²/2, by the recurrences of Fong and Saunders's section 3.2. */
final class ResidualEstimate {
    private final Field betaDoubleDot;
    private final Field betaDot;
    private final Field rhoDot;
    private final Field tauTilde;
    private final Field thetaTilde;
    private final Field lastZeta;
    private final Field objective;

    ResidualEstimate(Steps steps) {
        betaDoubleDot = steps.host();
        betaDot = steps.host();
        rhoDot = steps.host();
        tauTilde = steps.host();
        thetaTilde = steps.host();
        lastZeta = steps.host();
        objective = steps.host();
    }

    /** A new lane's other fields are zero. */
    void begin(int lane, double beta) {
        betaDoubleDot.set(lane, beta);
        rhoDot.set(lane, 1);
        objective.set(lane, beta * beta / 2);
    }

    double objective(int lane) {
        return objective.get(lane);
    }

    void advance(int lane, double cosine, double sine, double thetaBar, double rhoBar, double zeta) {
        double betaHat = cosine * betaDoubleDot.get(lane);
        betaDoubleDot.set(lane, -sine * betaDoubleDot.get(lane));
        double rhoTilde = Math.hypot(rhoDot.get(lane), thetaBar);
        double cTilde = rhoDot.get(lane) / rhoTilde;
        double sTilde = thetaBar / rhoTilde;
        tauTilde.set(lane, (lastZeta.get(lane) - thetaTilde.get(lane) * tauTilde.get(lane)) / rhoTilde);
        thetaTilde.set(lane, sTilde * rhoBar);
        rhoDot.set(lane, cTilde * rhoBar);
        betaDot.set(lane, cTilde * betaHat - sTilde * betaDot.get(lane));
        lastZeta.set(lane, zeta);
        double norm = Math.hypot(
                betaDot.get(lane) - (zeta - thetaTilde.get(lane) * tauTilde.get(lane)) / rhoDot.get(lane),
                betaDoubleDot.get(lane));
        // The residual never grows, so the latest point is the best.
        objective.set(lane, norm * norm / 2 < objective.get(lane) ? norm * norm / 2 : objective.get(lane));
    }
}
