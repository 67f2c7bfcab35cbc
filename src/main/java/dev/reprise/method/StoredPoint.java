package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Steps;
import dev.reprise.problem.Point;

/** A point that lasts from round to round. */
record StoredPoint(Block x, Block image) {

    Point value() {
        return new Point(x, image);
    }

    void set(Steps steps, Point point) {
        steps.set(x, point.x());
        steps.set(image, point.image());
    }

    /** Sets it, and returns it. */
    Point becomes(Steps steps, Point point) {
        set(steps, point);
        return value();
    }
}
