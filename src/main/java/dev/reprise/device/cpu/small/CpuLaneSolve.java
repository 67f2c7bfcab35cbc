package dev.reprise.device.cpu.small;

import dev.reprise.device.HostFunction;
import dev.reprise.device.Stage;
import java.util.function.IntConsumer;

/**
 * A {@link Stage.LaneSolve}, lane by lane. The members are the unknowns inside a piece of their penalty. A Newton step on them goes as far as their pieces do; once one is
 * whole, each violator takes its own best step, and so becomes a member. {@code kernels/small.cu} takes the same steps.
 */
public final class CpuLaneSolve implements IntConsumer {
    /** A smaller squared pivot has too few digits, and a smaller violation, over its price, is rounding. */
    private static final double LEAST_PIVOT = 1e-11;

    private static final double LEAST_VIOLATION = 1e-12;

    private final Stage.LaneSolve stage;
    private final double[][] memory;
    private final double[] hessians;
    private final int size;
    private final double[][] terms;
    private final double[] y;
    private final double[] gradient;
    private final double[] l1;
    private final double[] l2;
    private final double[] lower;
    private final double[] upper;
    private final int[] members;

    /** The members' block is L·D·Lᵀ. These are L's rows and 1/D. */
    private final double[][] factor;

    private final double[] inverse;
    private final double[] step;
    private int lane;
    private int width;
    private int count;

    public CpuLaneSolve(Stage.LaneSolve stage, double[][] memory) {
        this.stage = stage;
        this.memory = memory;
        hessians = memory[stage.hessian().id()];
        size = stage.output().rows();
        terms = new double[stage.terms().size()][size];
        y = terms[0];
        gradient = terms[1];
        l1 = terms[2];
        l2 = terms[3];
        lower = terms[4];
        upper = terms[5];
        members = new int[size];
        factor = new double[size][size];
        inverse = new double[size];
        step = new double[size];
    }

    @Override
    public void accept(int lanes) {
        width = lanes;
        for (lane = 0; lane < lanes; lane++) {
            for (int t = 0; t < terms.length; t++) {
                double[] from = memory[stage.terms().get(t).id()];
                double[] to = terms[t];
                for (int j = 0; j < to.length; j++) {
                    to[j] = from[j * lanes + lane];
                }
            }
            stage.weakest().set(lane, solve());
            HostFunction.setLane(memory[stage.output().id()], lanes, lane, y);
        }
    }

    private double hessian(int i, int j) {
        return hessians[(i * size + j) * width + lane];
    }

    private boolean isInside(int j) {
        return y[j] > lower[j] && y[j] < upper[j] && (y[j] != 0 || l1[j] == 0);
    }

    private double solve() {
        for (int turn = 0; turn < 4 * size + 20; turn++) {
            double weakest = factor();
            if (!(weakest > LEAST_PIVOT)) {
                return 0;
            }
            if (descend() && !admit()) {
                return weakest;
            }
        }
        return 0;
    }

    private double factor() {
        double weakest = 1;
        count = 0;
        for (int j = 0; j < size; j++) {
            if (isInside(j)) {
                double[] row = factor[count];
                for (int k = 0; k < count; k++) {
                    row[k] = hessian(j, members[k]) - dot(factor[k], row, k);
                }
                double diagonal = hessian(j, j) + l2[j];
                double pivot = diagonal;
                for (int k = 0; k < count; k++) {
                    double scaled = row[k] * inverse[k];
                    pivot -= scaled * row[k];
                    row[k] = scaled;
                }
                step[count] = -gradient[j] - l2[j] * y[j] - (y[j] > 0 ? l1[j] : -l1[j]) - dot(row, step, count);
                weakest = pivot >= weakest * diagonal && diagonal > 0 ? weakest : pivot / diagonal;
                inverse[count] = 1 / pivot;
                members[count++] = j;
                if (!(weakest > LEAST_PIVOT)) {
                    break;
                }
            }
        }
        return weakest;
    }

    private static double dot(double[] a, double[] b, int length) {
        double sum = 0;
        for (int k = 0; k < length; k++) {
            sum += a[k] * b[k];
        }
        return sum;
    }

    private double pieceEnd(int j, double direction) {
        double bound = direction > 0 ? upper[j] : lower[j];
        return l1[j] > 0 && y[j] * direction < 0 && y[j] * bound <= 0 ? 0 : bound;
    }

    /** Returns whether the whole step was taken. */
    private boolean descend() {
        double length = 1;
        int blocking = -1;
        for (int k = count - 1; k >= 0; k--) {
            double move = step[k] * inverse[k];
            for (int i = k + 1; i < count; i++) {
                move -= factor[i][k] * step[i];
            }
            step[k] = move;
            double room = pieceEnd(members[k], move) - y[members[k]];
            if (Math.abs(room) < length * Math.abs(move)) {
                length = room / move;
                blocking = k;
            }
        }
        for (int j = 0; j < size && (blocking >= 0 || count < size); j++) {
            double sum = 0;
            for (int k = 0; k < count; k++) {
                sum += hessian(j, members[k]) * step[k];
            }
            gradient[j] += length * sum;
        }
        for (int k = 0; k < count; k++) {
            int j = members[k];
            y[j] = k == blocking ? pieceEnd(j, step[k]) : y[j] + length * step[k];
        }
        return blocking < 0;
    }

    /** Returns whether any unknown moved. */
    private boolean admit() {
        boolean moved = false;
        for (int j = 0; j < size && count < size; j++) {
            if (!isInside(j)) {
                double curvature = hessian(j, j) + l2[j];
                double pushed = y[j] * hessian(j, j) - gradient[j];
                double excess = Math.abs(pushed) - l1[j];
                double best = excess > LEAST_VIOLATION * l1[j] ? Math.copySign(excess, pushed) / curvature : 0;
                double change = Math.min(Math.max(best, lower[j]), upper[j]) - y[j];
                if (Math.abs(change) > LEAST_VIOLATION * Math.abs(y[j])) {
                    y[j] = Math.min(Math.max(best, lower[j]), upper[j]);
                    for (int i = 0; i < size; i++) {
                        gradient[i] += change * hessian(j, i);
                    }
                    moved = true;
                }
            }
        }
        return moved;
    }
}
