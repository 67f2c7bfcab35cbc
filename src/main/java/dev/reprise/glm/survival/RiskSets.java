package dev.reprise.glm.survival;

import dev.reprise.matrix.Codes;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The rows in order of their strata, and then from the latest time down. Those at risk at a row's time are then the ones up to its last tie, less the ones that had not yet entered.
 * Each array has a value for each place in that order, and is of doubles where a device reads it.
 */
public final class RiskSets {
    public final double[] times;
    public final Codes strata;

    /** The row at each place, and each row's place. */
    public final int[] order;

    final double[] rows;
    final double[] places;

    /** 1 where the place before has the same stratum; and the same time too. */
    final double[] links;

    final double[] tieLinks;
    final double[] firstTies;
    final double[] lastTies;
    final boolean tied;

    /** By row: the first row of its stratum. */
    final double[] leaders;

    public final @Nullable Entries entries;

    /**
     * @param places those of the rows, by stratum and then from the latest entry down
     * @param absent for each place, the last of those that had not entered by its time, or −1
     * @param earlier the first place of its stratum whose time is not after its entry, or −1
     */
    public record Entries(double[] times, double[] places, double[] absent, double[] earlier) {}

    /** A row is at risk after its entry, and up to its time. */
    public RiskSets(double[] times, double @Nullable [] entered, Codes strata) {
        this.times = times;
        this.strata = strata;
        int count = times.length;
        order = sorted(times);
        rows = Arrays.stream(order).asDoubleStream().toArray();
        places = Vectors.scatter(Vectors.of(count, k -> k), order, count);
        links = Vectors.of(count, k -> k > 0 && stratum(k) == stratum(k - 1) ? 1 : 0);
        tieLinks = Vectors.of(count, k -> links[k] > 0 && time(k) == time(k - 1) ? 1 : 0);
        firstTies = new double[count];
        lastTies = new double[count];
        for (int k = 0, other = count - 1; k < count; k++, other--) {
            firstTies[k] = tieLinks[k] > 0 ? firstTies[k - 1] : k;
            lastTies[other] = k > 0 && tieLinks[other + 1] > 0 ? lastTies[other + 1] : other;
        }
        tied = Vectors.squaredNorm(tieLinks) > 0;
        int[] starts = strata.starts();
        leaders = Vectors.of(count, i -> order[starts[strata.ofRow()[i]]]);
        entries = entered == null ? null : entries(entered, starts);
    }

    public int stratum(int place) {
        return strata.ofRow()[order[place]];
    }

    public double time(int place) {
        return times[order[place]];
    }

    /** The place after the last that ties with one. */
    public int afterTies(int place) {
        return (int) lastTies[place] + 1;
    }

    private int[] sorted(double[] keys) {
        int[] latestFirst = Vectors.descending(keys);
        return Arrays.stream(new Codes(
                                Arrays.stream(latestFirst)
                                        .map(i -> strata.ofRow()[i])
                                        .toArray(),
                                strata.levels())
                        .order())
                .map(k -> latestFirst[k])
                .toArray();
    }

    private Entries entries(double[] entered, int[] starts) {
        int[] byEntry = sorted(entered);
        double[] absent = new double[order.length];
        double[] earlier = new double[order.length];
        for (int stratum = 0; stratum < strata.levels(); stratum++) {
            int first = starts[stratum];
            int end = starts[stratum + 1];
            for (int k = first, next = first, place = first; k < end; k++) {
                while (next < end && entered[byEntry[next]] >= time(k)) {
                    next++;
                }
                absent[k] = next == first ? -1 : next - 1;
                while (place < end && time(place) > entered[byEntry[k]]) {
                    place++;
                }
                earlier[(int) places[byEntry[k]]] = place == end ? -1 : place;
            }
        }
        return new Entries(entered, Vectors.pick(places, byEntry), absent, earlier);
    }
}
