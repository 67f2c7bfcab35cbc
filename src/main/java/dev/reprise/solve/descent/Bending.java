package dev.reprise.solve.descent;

/** A Hessian H that is never formed. */
interface Bending {
    double diagonal(int unknown);

    /** That of no step. */
    Image image();

    /** A linear function of a step d, from which each entry of H·d is quick to find. It serves one thread. */
    interface Image {
        /** Until the next such call only these unknowns come, and mostly in this order. */
        default void expect(int[] unknowns) {}

        /** An entry of H·d. */
        double slope(int unknown);

        void move(int unknown, double change);

        /** d·Hd. */
        double squares();

        /** The image's own arrays, in which an earlier copy of them may be put back. */
        double[][] values();
    }
}
