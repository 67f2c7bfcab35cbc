package dev.reprise.solve.host;

import dev.reprise.glm.Penalty;

/**
 * Lawson and Hanson's active-set method, for a quadratic with an L1 penalty, within bounds. Each unknown is either held at zero or a
 * bound, or is a member that moves on one linear piece of its penalty. Solve for the members, drop one that reaches its piece's
 * end, add what violates optimality. A subclass supplies the linear algebra. The penalty is fold 0's.
 */
abstract class ActiveSet {
    final double[] x;

    /** For a member, the side of zero that its piece is on; 0 for the others. */
    final double[] sides;

    final Penalty penalty;
    final double lambda;
    private final double[] prices;

    ActiveSet(double[] start, Penalty penalty, double lambda) {
        x = start.clone();
        sides = new double[x.length];
        this.penalty = penalty;
        this.lambda = lambda;
        prices = new double[x.length];
        for (int j = 0; j < x.length; j++) {
            prices[j] = lambda * penalty.l1(0, j);
        }
    }

    /** The unknown at a position among the members. */
    abstract int member(int position);

    abstract void drop(int position);

    /** Makes an unknown the last member, unless it depends on the others. */
    abstract boolean tryToAdd(int j);

    /** Moves toward the minimiser over the members, as far as their pieces go. Returns whether it got there. */
    abstract boolean descend();

    /** Brings in the worst violators. Returns false if there is none that can help. */
    abstract boolean admit();

    /** Returns whether the point is optimal. */
    final boolean step() {
        return descend() && !admit();
    }

    final double price(int j) {
        return prices[j];
    }

    /** The side of zero that an unknown would move on, as it goes up or down. */
    final double side(int j, double direction) {
        return Math.signum(x[j] != 0 ? x[j] : direction);
    }

    final boolean enter(int j, double side) {
        sides[j] = tryToAdd(j) ? side : 0;
        return sides[j] != 0;
    }

    private double room(int j, double side, double direction) {
        return direction == 0
                ? Double.POSITIVE_INFINITY
                : Math.abs((penalty.pieceEnd(0, j, lambda, side, direction) - x[j]) / direction);
    }

    /** How far the members can go along a direction, up to {@code limit}, before one's piece ends. */
    final double reach(double[] direction, double limit) {
        double length = limit;
        for (int k = 0; k < direction.length; k++) {
            length = Math.min(length, room(member(k), sides[member(k)], direction[k]));
        }
        return length;
    }

    /** Returns whether any member came to the end of its piece, where it is now held. */
    final boolean move(double[] direction, double length) {
        boolean dropped = false;
        for (int k = direction.length - 1; k >= 0; k--) {
            int j = member(k);
            if (room(j, sides[j], direction[k]) <= length) {
                x[j] = penalty.pieceEnd(0, j, lambda, sides[j], direction[k]);
                sides[j] = 0;
                drop(k);
                dropped = true;
            } else {
                x[j] = penalty.clamp(0, j, x[j] + length * direction[k]);
            }
        }
        return dropped;
    }

    /**
     * A violator in the members' span goes up or down, while they follow {@code direction} and so leave the fit as it is, until it or
     * one of them is held. Returns how far it went; or NaN, with nothing changed, if that would be {@code farthest} or more.
     */
    final double exchange(int entering, double sign, double[] direction, double farthest) {
        double side = side(entering, sign);
        double limit = room(entering, side, sign);
        double length = reach(direction, limit);
        if (!(length < farthest)) {
            return Double.NaN;
        }
        move(direction, length);
        if (length == limit) {
            x[entering] = penalty.pieceEnd(0, entering, lambda, side, sign);
        } else {
            x[entering] += sign * length;
            enter(entering, side);
        }
        return length;
    }
}
