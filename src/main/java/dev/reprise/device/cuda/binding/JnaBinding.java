package dev.reprise.device.cuda.binding;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.ptr.LongByReference;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import jcuda.NativePointerObject;

/** CUDA 13's libraries, for which JCuda has no build. Addresses and sizes have 64 bits. */
public final class JnaBinding implements Binding {
    private final NativeLibrary library;

    public JnaBinding(String file) {
        library = NativeLibrary.getInstance(file);
    }

    @Override
    public Object newHandle() {
        return new LongByReference();
    }

    @Override
    public int call(String function, Object... arguments) {
        boolean setsHandle = function.contains("Create") || function.equals("nvrtcDestroyProgram");
        return library.getFunction(function)
                .invokeInt(Arrays.stream(arguments)
                        .map(argument -> plain(argument, setsHandle))
                        .toArray());
    }

    private static Object plain(Object argument, boolean setsHandle) {
        if (argument instanceof LongByReference handle && !setsHandle) {
            return handle.getValue();
        }
        return argument instanceof NativePointerObject object ? Address.of(object) : argument;
    }

    @Override
    public int text(String function, Object program, String[] text) {
        long[] size = new long[1];
        int status = call(function + "Size", program, size);
        byte[] bytes = new byte[Math.toIntExact(size[0] + 1)];
        status = status == 0 ? call(function, program, bytes) : status;
        text[0] = Native.toString(bytes, StandardCharsets.UTF_8);
        return status;
    }
}
