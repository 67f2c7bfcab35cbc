package dev.reprise.device;

/** A Gram matrix for each group of {@link #width} neighbouring lanes. A product gives each lane its own group's. */
public interface SetGrams extends DeviceOperator {
    int width();

    @Override
    default int columns() {
        return rows();
    }
}
