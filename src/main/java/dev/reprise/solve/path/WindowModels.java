package dev.reprise.solve.path;

import dev.reprise.engine.Certifier;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.RowLoss;
import dev.reprise.glm.Rows;
import dev.reprise.solve.Context;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.TrainingSet;
import java.util.List;

/** How the quadratic models that windows are solved on follow the loss. */
interface WindowModels {
    static WindowModels of(Context context, RegressionProblems problems, RowLoss loss, TrainingSet training) {
        return !loss.curvatureVaries()
                ? new ExactModels(context, problems, loss.rows(), training)
                : new NewtonModels(context.device(), problems, loss);
    }

    /** How many penalties share a working set. */
    int window();

    /** How many columns a working set holds in reserve, for each that is in use. */
    default double growth() {
        return 1;
    }

    /** How many checks without progress make a stall. */
    int patience();

    /** Gives each path the Gram matrix of all its columns, if that is the route. */
    default boolean coverEveryColumn(List<ResponsePath> paths) {
        return false;
    }

    /** Measures a path's Hessian again, if that is due. */
    default void refresh(ResponsePath path) {}

    /** The triangles that the paths ask for, in their order. */
    List<double[][]> grams(List<ResponsePath> paths, List<Rows.GramRequest> requests);

    /** The certificate to which rounds take an iterate's model. */
    double aim(Iterate iterate);

    /** Learns from the check of a proposal. Returns false if the step went too far, and must be shortened. */
    default boolean accepts(ResponsePath path, PathPoint member, Certifier.Verdict verdict) {
        return true;
    }
}
