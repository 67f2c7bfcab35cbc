package dev.reprise.solve.many;

import dev.reprise.solve.Answer;

/** Hears of a target of a part that has been certified. Several threads may call it at once. */
@FunctionalInterface
public interface Sink {
    void accept(int part, int target, Answer answer);
}
