package dev.reprise.solve.host;

import dev.reprise.engine.Certifier;
import dev.reprise.glm.Rows;
import dev.reprise.solve.driver.Member;
import java.util.List;
import java.util.OptionalDouble;

/** How the quadratic models that windows are solved on follow the loss. */
interface WindowModels {
    /** How many penalties share a working set. */
    int window();

    /** How many columns a working set holds in reserve, for each that is in use. */
    default double growth() {
        return 1;
    }

    /** How many checks without progress make a stall. */
    int patience();

    /** Gives each set the Gram matrix of all its columns, if that is the route. */
    default boolean coverEveryColumn(List<WorkingSet> sets) {
        return false;
    }

    /** Measures a set's Hessian again, if that is due. Returns whether it did. */
    default boolean refresh(WorkingSet set, List<Member> members) {
        return false;
    }

    /** The triangles that the sets ask for, in their order. */
    List<double[][]> grams(List<WorkingSet> sets, List<Rows.GramRequest> requests);

    /** The certificate to which rounds take a member's model. */
    double aim(Member member);

    /** Learns from the check of a proposal. Returns the true curvature over the step as a multiple of the model's, or nothing if the step went too far. */
    default OptionalDouble judge(WorkingSet set, Member member, double[] proposal, Certifier.Verdict verdict) {
        return OptionalDouble.of(1);
    }
}
