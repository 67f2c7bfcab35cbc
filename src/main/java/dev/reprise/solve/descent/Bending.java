package dev.reprise.solve.descent;

/** A Hessian H that is never formed. An image is a linear function of a step d, from which each entry of H·d is quick to find. */
interface Bending {
    /** That of no step. */
    double[][] image();

    double diagonal(int unknown);

    /** An entry of H·d. */
    double slope(int unknown, double[][] image);

    void move(int unknown, double change, double[][] image);

    /** d·Hd. */
    double squares(double[][] image);
}
