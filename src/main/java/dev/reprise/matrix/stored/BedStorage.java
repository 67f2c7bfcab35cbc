package dev.reprise.matrix.stored;

import dev.reprise.matrix.Genotypes;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Storage;
import dev.reprise.matrix.Tile;
import dev.reprise.matrix.Vectors;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The calls of a PLINK 1 file, for some of its people. A missing call stands for its variant's mean over them. */
public final class BedStorage implements Storage {
    private static final int HEADER_BYTES = 3;
    /** So many variants are turned at once, since their words share a line of the cache. */
    private static final int TURNED = 16;

    private final Bytes bytes;
    private final int allPeople;
    private final int[] people;
    private final double[] means;

    /** {@code people} are in order. A mean is NaN until {@link #measure} has found it. */
    public BedStorage(Bytes bytes, int allPeople, int variants, int[] people) {
        this.bytes = bytes;
        this.allPeople = allPeople;
        this.people = people;
        means = Vectors.of(variants, j -> Double.NaN);
    }

    public static long fileBytes(long people, long variants) {
        return HEADER_BYTES + (people + 3) / 4 * variants;
    }

    /** Finds some variants' means. Returns those of all, with NaN for one that nobody has a call of. */
    public double[] measure(int[] variants) {
        int width = (int) Math.max(TURNED, Tile.SMALL_BYTES * 4 / allPeople);
        IntStream.range(0, (variants.length + width - 1) / width).parallel().forEach(task -> {
            int[] own = Arrays.copyOfRange(variants, task * width, Math.min(variants.length, (task + 1) * width));
            int[][] tally = calls(0, allPeople, own, null).tally(people);
            for (int k = 0; k < own.length; k++) {
                means[own[k]] = (double) (tally[0][k] + tally[1][k]) / (people.length - tally[2][k]);
            }
        });
        return means.clone();
    }

    @Override
    public Form form() {
        return Form.dense(bytes.name(), people.length, means.length, 0.25, true);
    }

    @Override
    public boolean canShift() {
        return false;
    }

    @Override
    public Matrix read(Tile tile, @Nullable Matrix spare) {
        int first = people[tile.top()] / Genotypes.CALLS_PER_WORD * Genotypes.CALLS_PER_WORD;
        int end = people[tile.bottom() - 1] + 1;
        return end - first == tile.height()
                ? calls(first, end, tile.columns(), spare)
                : calls(first, end, tile.columns(), null)
                        .selectRows(Arrays.stream(people, tile.top(), tile.bottom())
                                .map(i -> i - first)
                                .toArray());
    }

    /** Of the file's people from {@code first}, which starts a word. The file has each bit of a call the other way round. */
    private Genotypes calls(int first, int end, int[] variants, @Nullable Matrix spare) {
        int rows = end - first;
        int count = Genotypes.wordsFor(rows);
        Genotypes tile = spare instanceof Genotypes old
                        && old.rows() == rows
                        && old.variants() == variants.length
                        && old.covariates().length == 0
                ? old
                : new Genotypes(rows, new int[count][variants.length], new double[variants.length], new double[0][]);
        ByteBuffer packed = ByteBuffer.allocate(Integer.BYTES * count * TURNED).order(ByteOrder.LITTLE_ENDIAN);
        return bytes.reading(() -> {
            for (int left = 0; left < variants.length; left += TURNED) {
                int width = Math.min(TURNED, variants.length - left);
                for (int k = 0; k < width; k++) {
                    int variant = variants[left + k];
                    bytes.run(fileBytes(allPeople, variant) + first / 4, (rows + 3) / 4, ByteOrder.LITTLE_ENDIAN)
                            .get(packed.array(), Integer.BYTES * count * k, (rows + 3) / 4);
                    tile.fills()[left + k] = Double.isNaN(means[variant]) ? 0 : means[variant];
                }
                for (int w = 0; w < count; w++) {
                    int[] words = tile.words()[w];
                    int mask = w < count - 1 ? -1 : -1 >>> 2 * (count * Genotypes.CALLS_PER_WORD - rows);
                    for (int k = 0; k < width; k++) {
                        words[left + k] = ~packed.getInt(Integer.BYTES * (count * k + w)) & mask;
                    }
                }
            }
            return tile;
        });
    }
}
