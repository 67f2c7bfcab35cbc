package dev.reprise.device.cpu;

/** A movable window on an array: where an instruction's values lie for the current tile. */
final class Span {
    double[] array = new double[0];
    int offset;
}
