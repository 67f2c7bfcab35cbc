package dev.reprise.device.cuda.binding;

import dev.reprise.device.DeviceException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import jcuda.Pointer;
import jcuda.driver.CUstream;
import jcuda.runtime.cudaStream_t;

/** CUDA 12's libraries, through the static methods of a class of JCuda. */
public final class JcudaBinding implements Binding {
    private final Class<?> entry;
    private final Supplier<Object> handles;
    private final Map<String, Method> methods = new ConcurrentHashMap<>();

    public JcudaBinding(Class<?> entry, Supplier<Object> handles) {
        this.entry = entry;
        this.handles = handles;
    }

    @Override
    public Object newHandle() {
        return handles.get();
    }

    @Override
    public int call(String function, Object... arguments) {
        Method method = methods.computeIfAbsent(
                function,
                unused -> Arrays.stream(entry.getMethods())
                        .filter(each -> (function.equals(each.getName()) || function.equals(each.getName() + "_v2"))
                                && each.getParameterCount() == arguments.length)
                        .findFirst()
                        .orElseThrow());
        try {
            return (Integer) method.invoke(
                    null, Arrays.stream(arguments).map(JcudaBinding::wrapped).toArray());
        } catch (IllegalAccessException | InvocationTargetException failure) {
            throw new DeviceException(
                    "JCuda cannot call " + function + ": " + Objects.requireNonNullElse(failure.getCause(), failure));
        }
    }

    private static Object wrapped(Object argument) {
        if (argument instanceof double[] scalar) {
            return Pointer.to(scalar);
        }
        if (argument instanceof float[] scalar) {
            return Pointer.to(scalar);
        }
        return argument instanceof CUstream stream ? new cudaStream_t(stream) : argument;
    }

    @Override
    public int text(String function, Object program, String[] text) {
        return call(function, program, text);
    }
}
