package dev.reprise.device.cuda.binding;

import jcuda.NativePointerObject;
import jcuda.Pointer;

/** Reads the address in one of JCuda's objects, which it keeps from all but its own subclasses. */
public final class Address extends Pointer {
    private static final class OfHandle extends NativePointerObject {
        OfHandle(NativePointerObject handle) {
            super(handle);
        }

        long value() {
            return getNativePointer();
        }
    }

    private Address(Pointer pointer) {
        super(pointer);
    }

    private long value() {
        return getNativePointer() + getByteOffset();
    }

    public static long of(NativePointerObject object) {
        return object instanceof Pointer pointer ? new Address(pointer).value() : new OfHandle(object).value();
    }
}
