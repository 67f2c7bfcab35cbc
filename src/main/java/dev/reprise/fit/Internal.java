package dev.reprise.fit;

import java.lang.annotation.Documented;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** Public only so that Reprise's other packages can reach it. It is not part of the API, and may change. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
public @interface Internal {}
