package dev.reprise.device.cuda.binding;

/** Calls a library's functions by their names in C. CUDA 12 and 13 give those that Reprise uses the same arguments. */
public interface Binding {
    /** An empty handle, for a function that creates one. */
    Object newHandle();

    /** Arguments are numbers, text, arrays on the host, handles, streams and device pointers. Returns the status. */
    int call(String function, Object... arguments);

    /** For NVRTC's functions that give a program's text. */
    int text(String function, Object program, String[] text);
}
