package dev.reprise.solve.effects;

/** Newton steps with no penalty. The certificate is the last step's length with the bound on its error, and the step has been taken. */
final class Settling {
    private Settling() {}

    /** Until the steps are shorter than {@code near}, they are projected only as far as the next one would move anyway. */
    static Reweighting.Reached<Slopes> from(Reweighting newton, Reweighting.State start, double aim, double near) {
        return newton.solve(start, aim, (projection, stride) -> {
            boolean rough = stride > near;
            if (rough) {
                projection.refine(Math.max(1e-18, Math.min(1e-5, Math.pow(stride, 5))));
            }
            Slopes slopes = rough ? Slopes.rough(projection) : Slopes.to(projection, aim / 10);
            return new Reweighting.Step<>(
                    slopes.coefficients()[0],
                    squares -> 0,
                    length -> slopes.bounds()[0] + length / Slopes.scale(projection, 0),
                    slopes);
        });
    }
}
