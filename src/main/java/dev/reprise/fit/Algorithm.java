package dev.reprise.fit;

import dev.reprise.solve.Names;

/** The method that takes the steps. */
public enum Algorithm {
    /** Beck and Teboulle's accelerated proximal gradient method. */
    FISTA,
    /** Tseng's accelerated method. */
    TSENG,
    /** The projected subgradient method. With a known optimum and no restarts it takes Polyak's steps. */
    SUBGRADIENT,
    /** Nesterov's smoothing. */
    SMOOTHING,
    /** Nesterov's universal fast gradient method. */
    UNIVERSAL,
    /** Chambolle and Pock's primal-dual method. */
    PDHG,
    /** Becker, Bobin and Candès's NESTA. */
    NESTA,
    /** Liang's accelerated composite gradient method. */
    ACG,
    /** The proximal bundle method. */
    BUNDLE,
    /** Fong and Saunders's Krylov method for least squares. */
    LSMR;

    @Override
    public String toString() {
        return Names.of(this);
    }
}
