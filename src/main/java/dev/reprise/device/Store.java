package dev.reprise.device;

/** Values that outlast a batch, laid out as a block's are, so that several batches can use them. */
public interface Store extends Resident {
    int rows();

    int columns();

    /** Fetches one column. */
    double[] column(int column);
}
