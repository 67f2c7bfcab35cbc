package dev.reprise.restart;

/** Decides, for one problem, which copies of a method run and where they restart. */
public interface Scheme {
    /** The most copies that it will ever have. */
    int maxCopies();

    /** The most checkpoints that it holds at once. */
    default int checkpoints() {
        return 0;
    }

    /** How many of the method's memories it sets aside. */
    default int memories() {
        return 0;
    }

    /** Whether its one rule is to restart where the method's own test fails. A method may then carry that out within a round. */
    default boolean followsTest() {
        return false;
    }

    /** Gives the first orders. Copy 0 stands at the first point, and must be restarted. */
    void start(Copies copies);

    /** Gives the orders that follow a round. */
    void review(Copies copies);
}
