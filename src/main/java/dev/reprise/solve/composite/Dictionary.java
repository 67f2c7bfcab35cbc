package dev.reprise.solve.composite;

import dev.reprise.device.Operator;
import java.util.function.IntFunction;

/**
 * The columns of ‖A·x − b‖²/2 + λ Σ costⱼ·|xⱼ|.
 *
 * @param column gives a new array
 * @param signed false if no x may be negative
 * @param values how many a product reads
 */
record Dictionary(
        Operator matrix, IntFunction<double[]> column, double[] costs, double[] norms, boolean signed, long values) {}
