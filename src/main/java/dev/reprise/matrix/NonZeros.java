package dev.reprise.matrix;

import java.util.Arrays;

/** A vector of so many entries, as those that are not 0, in order. */
public record NonZeros(int length, int[] index, double[] value) {
    public static NonZeros of(double[] vector) {
        int[] places = new int[vector.length];
        int count = 0;
        for (int j = 0; j < places.length; j++) {
            places[count] = j;
            count += vector[j] != 0 ? 1 : 0;
        }
        int[] index = count == places.length ? places : Arrays.copyOf(places, count);
        return new NonZeros(vector.length, index, Vectors.pick(vector, index));
    }

    public double[] dense() {
        return Vectors.scatter(value, index, length);
    }
}
