package dev.reprise.cli;

import dev.reprise.fit.Dataset;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import java.util.function.BiFunction;

/** The options that state one kind of problem. */
interface ProblemOptions {
    /** Checks the options at once, and returns the solve. */
    BiFunction<Dataset, Solver, Result> problem();
}
