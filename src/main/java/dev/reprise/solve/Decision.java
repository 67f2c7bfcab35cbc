package dev.reprise.solve;

import java.util.Locale;

/** A choice that a solve has made. Its text is what a user who asks why is told. */
public sealed interface Decision {
    /** One route over another, by the seconds that each is estimated to take. */
    record Choice(Route taken, double seconds, Route left, double leftSeconds) implements Decision {
        @Override
        public String toString() {
            return String.format(Locale.ROOT, "%s, estimated at %.2g s; %s ", taken, seconds, left)
                    + (Double.isInfinite(leftSeconds)
                            ? "would not fit"
                            : String.format(Locale.ROOT, "at %.2g s", leftSeconds));
        }
    }

    record NoGpu() implements Decision {
        @Override
        public String toString() {
            return Route.CPU + ", since no GPU was found";
        }
    }

    record Rounds(Pairing pairing, String device) implements Decision {
        @Override
        public String toString() {
            return pairing.method() + " under " + pairing.restart() + ", on " + device + ", wherever there are rounds";
        }
    }

    /** How many of many problems get a solve of their own. */
    record Apart(int apart, int problems) implements Decision {
        @Override
        public String toString() {
            return apart + " of " + problems + " problems each get a solve of their own";
        }
    }

    /** How many of its fits a route in lanes has left to another. */
    record HandOver(int left, int fits) implements Decision {
        @Override
        public String toString() {
            return "the lanes left " + left + " of " + fits + " fits to the host";
        }
    }
}
