package dev.reprise.engine;

/** What has been spent on a problem: rounds, the steps of all its copies, and products with the matrix. */
public record Work(long rounds, long iterations, long products) {
    public static final Work NONE = new Work(0, 0, 0);

    /** So many rounds of one step each. */
    public static Work steps(long count) {
        return new Work(count, count, 0);
    }

    public Work plus(Work other) {
        return new Work(rounds + other.rounds, iterations + other.iterations, products + other.products);
    }

    /** For work that was done at the same time. */
    public Work beside(Work other) {
        return new Work(Math.max(rounds, other.rounds), iterations + other.iterations, products + other.products);
    }
}
