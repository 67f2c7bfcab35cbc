package dev.reprise.device;

/** A Gram matrix for each group of neighbouring lanes. Any batch's lanes are divided evenly among the groups, and a product gives each lane its own group's. */
public interface SetGrams extends DeviceOperator {
    @Override
    default int columns() {
        return rows();
    }
}
