package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Steps;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Point;
import dev.reprise.problem.Problems;

/** A point that lasts from round to round. */
record StoredPoint(Block x, Block image) {
    static StoredPoint of(Steps steps, Problems problems, Oracle oracle) {
        return new StoredPoint(steps.state(problems.dimension()), steps.state(oracle.imageRows()));
    }

    Point value() {
        return new Point(x, image);
    }

    void set(Steps steps, Point point) {
        steps.set(x, point.x());
        steps.set(image, point.image());
    }
}
