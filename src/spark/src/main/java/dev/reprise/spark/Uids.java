package dev.reprise.spark;

import org.jspecify.annotations.Nullable;

/** MLlib's classifiers ask for their uid inside their own constructors, before a Java subclass can have stored it. */
final class Uids {
    private static final ThreadLocal<String> COMING = new ThreadLocal<>();

    private Uids() {}

    /** For the argument of a constructor that is about to run. */
    static String announce(String uid) {
        COMING.set(uid);
        return uid;
    }

    static String orComing(@Nullable String uid) {
        return uid != null ? uid : COMING.get();
    }
}
