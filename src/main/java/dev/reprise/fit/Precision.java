package dev.reprise.fit;

/** The precision of the products. Every answer is finished and certified in double precision. */
public enum Precision {
    DOUBLE,
    /** The first digits are found with a single-precision matrix and products. */
    SINGLE
}
