package dev.reprise.matrix;

import java.util.Objects;
import java.util.stream.Stream;

/** As a named module Reprise would not see its libraries, which it cannot name in its descriptor. Each way into it links them first. */
public final class Libraries {
    static {
        Module own = Libraries.class.getModule();
        Stream.iterate(own.getClassLoader(), Objects::nonNull, ClassLoader::getParent)
                .map(ClassLoader::getUnnamedModule)
                .forEach(own::addReads);
        Stream.ofNullable(own.getLayer())
                .flatMap(layer -> layer.modules().stream())
                .forEach(own::addReads);
    }

    private Libraries() {}

    /** The first call does it, as it starts this class. */
    public static void link() {}
}
