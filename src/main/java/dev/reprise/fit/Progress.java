package dev.reprise.fit;

/**
 * How far a solve has come.
 *
 * @param done the fits that have ended
 * @param total all that there will be, unless a path ends early
 * @param passes how many times over a matrix that is not held has been read; otherwise 0
 */
public record Progress(int done, int total, long rounds, double passes) {
    /** On a matrix that is held. */
    public Progress(int done, int total, long rounds) {
        this(done, total, rounds, 0);
    }
}
