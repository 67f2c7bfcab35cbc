package dev.reprise.cli;

import dev.reprise.fit.Internal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Prints the script that completes commands and options in bash and zsh. The build puts it in the archive. */
@Internal
public final class Completion {
    private Completion() {}

    public static void main(String[] args) throws IOException {
        Files.writeString(Path.of(args[0]), Commands.completionScript(new Terminal(System.out, System.err, false)));
    }
}
