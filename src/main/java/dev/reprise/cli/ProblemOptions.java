package dev.reprise.cli;

import dev.reprise.fit.Dataset;
import java.util.function.BiFunction;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Result;
/** The options that state one kind of problem. */
interface ProblemOptions {
    /** Checks the options at once, and returns the solve. */
    BiFunction<Dataset, Solver, Result> problem();
}
