package dev.reprise.solve.host;

import dev.reprise.solve.driver.Member;
import dev.reprise.solve.driver.Workspace;

/** Where an inner solver has taken a member, in all the unknowns. */
record Proposal(Member member, double[] point, Workspace.Visit visit) {
    /** After so many rounds a member is checked, and may go another way. Its later visits are as long as all before. */
    static final int ROUNDS_PER_VISIT = 2000;
}
