package dev.reprise.io;

import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.io.format.PlinkFiles;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Storage;
import dev.reprise.matrix.Tile;
import dev.reprise.matrix.Vectors;
import dev.reprise.matrix.stored.BedStorage;
import dev.reprise.matrix.stored.DenseTile;
import dev.reprise.solve.Labels;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A cohort's calls as a model's variants, matched by ID and allele. A missing call is its variant's mean in this cohort, and a variant
 * that the cohort lacks is its mean in training.
 *
 * @param places each of the model's variants among the cohort's, or −1
 * @param swapped those of which the cohort counts the other allele
 */
record MatchedVariants(BedStorage cohort, int[] places, BitSet swapped, double[] trainedMeans) implements Storage {
    /** Only the variants that the fits use are looked for. */
    static MatchedVariants of(
            Source source, PlinkFiles files, Result model, List<Fit> fits, Consumer<String> warnings) {
        List<String> alleles = model.encoding().alleles();
        if (alleles.isEmpty()) {
            throw source.error("holds genotypes, but the model was not fitted on any");
        }
        List<PlinkFiles.Variant> variants = files.variants();
        Map<String, List<Integer>> byId = IntStream.range(0, variants.size())
                .boxed()
                .collect(Collectors.groupingBy(j -> variants.get(j).id()));
        int[] used = fits.stream()
                .flatMapToInt(fit -> Arrays.stream(fit.index()))
                .filter(j -> j < alleles.size())
                .distinct()
                .sorted()
                .toArray();
        int[] places = IntStream.generate(() -> -1).limit(alleles.size()).toArray();
        BitSet swapped = new BitSet();
        for (int j : used) {
            String[] own = alleles.get(j).split(" ");
            List<Integer> found = byId.getOrDefault(model.featureName(j), List.of()).stream()
                    .filter(k -> agrees(variants.get(k), own[0], own[1]) || agrees(variants.get(k), own[1], own[0]))
                    .toList();
            if (found.size() > 1) {
                throw source.error("has " + found.size() + " variants with the ID " + Source.quote(model.featureName(j))
                        + " and its alleles; give each its own, as plink2 --set-all-var-ids does");
            }
            places[j] = found.isEmpty() ? -1 : found.get(0);
            swapped.set(j, places[j] >= 0 && !agrees(variants.get(places[j]), own[0], own[1]));
        }
        BedStorage storage = files.storage(Vectors.range(files.people().size()));
        double[] means = storage.measure(Arrays.stream(places)
                .filter(place -> place >= 0)
                .sorted()
                .distinct()
                .toArray());
        Arrays.setAll(places, j -> places[j] < 0 || Double.isNaN(means[places[j]]) ? -1 : places[j]);
        List<String> lacking = Arrays.stream(used)
                .filter(j -> places[j] < 0)
                .mapToObj(j -> Source.quote(model.featureName(j)))
                .toList();
        if (!lacking.isEmpty() && lacking.size() == used.length) {
            throw source.error("has none of the model's " + used.length + " variants, by their IDs and alleles: "
                    + Labels.some(lacking));
        }
        if (!lacking.isEmpty()) {
            warnings.accept("lacks " + lacking.size() + " of the model's " + used.length
                    + " variants, or has them with other alleles, so each counts as its mean in training: "
                    + Labels.some(lacking));
        }
        return new MatchedVariants(
                storage,
                places,
                swapped,
                Vectors.of(places.length, j -> model.encoding().inputs().get(j).fill()));
    }

    /** An allele that nobody in a cohort has is written as 0, or as a full stop. */
    private static boolean agrees(PlinkFiles.Variant variant, String counted, String other) {
        boolean first = variant.counted().equalsIgnoreCase(counted);
        boolean second = variant.other().equalsIgnoreCase(other);
        return first && (second || variant.other().matches("[0.]"))
                || second && variant.counted().matches("[0.]");
    }

    @Override
    public Form form() {
        return Form.dense(cohort.form().origin(), cohort.form().rows(), places.length, Double.BYTES, true);
    }

    @Override
    public Matrix read(Tile tile, @Nullable Matrix spare) {
        int[] wanted = Arrays.stream(tile.columns())
                .map(j -> places[j])
                .filter(place -> place >= 0)
                .sorted()
                .distinct()
                .toArray();
        double[][] counts = wanted.length == 0
                ? new double[0][]
                : cohort.read(new Tile(tile.top(), tile.bottom(), wanted, 0), null)
                        .toColumns();
        return new DenseTile(tile, false, spare).byColumns((k, into) -> {
            int variant = tile.columns()[k];
            int place = Arrays.binarySearch(wanted, places[variant]);
            Arrays.setAll(
                    into,
                    i -> place < 0
                            ? trainedMeans[variant]
                            : swapped.get(variant) ? 2 - counts[place][i] : counts[place][i]);
        });
    }
}
