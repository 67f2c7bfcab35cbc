package dev.reprise.cli;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/** Makes the first Ctrl-C end the solve with the best answers so far. A second ends the process. */
final class Interrupts {
    private static final int SIGNALLED = 128;

    private Interrupts() {}

    static BooleanSupplier listen(Terminal terminal) {
        AtomicBoolean heard = new AtomicBoolean();
        if (terminal.ownsProcess()) {
            for (String name : List.of("INT", "TERM")) {
                sun.misc.Signal.handle(new sun.misc.Signal(name), signal -> {
                    if (heard.getAndSet(true)) {
                        System.exit(SIGNALLED + signal.getNumber());
                    }
                });
            }
        }
        return heard::get;
    }
}
