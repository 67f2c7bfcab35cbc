package dev.reprise.restart;

/** One guess (αᵢ, βⱼ) at the sharpness constants, with the state of its own sequence of restarts. */
final class Candidate {
    final int number;
    private final Grid grid;
    private final double alpha;
    private final double beta;
    private final double weight;
    /** Its bound on the error of the best point, if the guess is right. */
    double error;

    private double spent;
    /** The next run: its aim, its bound on the distance, and its steps. */
    double accuracy;

    double radius;
    double steps;
    boolean started;
    final double firstRadius;

    Candidate(int number, Grid grid, int i, int j, double firstError) {
        this.number = number;
        this.grid = grid;
        alpha = grid.alpha() * StrictMath.pow(grid.ratio(), i);
        beta = grid.beta() * StrictMath.exp(j);
        weight = (Math.abs(i) + 1.0) * (Math.abs(i) + 1.0) * (j + 1.0) * (j + 1.0);
        plan(firstError);
        firstRadius = radius;
    }
    /** Lines 5 to 11 of Algorithm 2. */
    void plan(double errorBound) {
        error = errorBound;
        double base = 2 * error / grid.errorUnit() / alpha;
        accuracy = Math.max(Grid.SMALLEST * grid.errorUnit(), error / Math.E);
        radius = grid.distanceUnit()
                * Math.max(
                        Grid.SMALLEST,
                        StrictMath.pow(base, base > 1 ? Math.min(Math.E / beta, 1 / grid.beta()) : 1 / beta));
        steps = Math.max(1, Math.ceil(grid.cost().applyAsDouble(radius, accuracy)));
    }

    void finishRun() {
        spent += steps;
        plan(accuracy);
    }
    /** The schedule's h = (|i| + 1)²(j + 1)²k, at the first k that pays for the next run. */
    double turn() {
        return weight * (spent + steps);
    }

    boolean exhausted() {
        return error <= Grid.SMALLEST * grid.errorUnit();
    }
}
