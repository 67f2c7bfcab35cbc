package dev.reprise.io.format;

import dev.reprise.fit.BadInputException;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Text;
import dev.reprise.matrix.stored.BedStorage;
import dev.reprise.matrix.stored.Bytes;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;

/** A PLINK 1 cohort: the calls of a {@code .bed} file, with the variants of its {@code .bim} file and the people of its {@code .fam} file. */
public record PlinkFiles(Bytes calls, List<Variant> variants, Path fam, List<Person> people) {
    private static final int FIELDS = 6;

    /** A call counts the copies of {@code counted}. */
    public record Variant(String id, String counted, String other) {
        /** As {@link dev.reprise.fit.Encoding#alleles} has them. */
        public String alleles() {
            return counted + " " + other;
        }
    }

    public record Person(long line, String family, String id, String phenotype) {}

    public static boolean matches(byte[] sample) {
        return Source.startsWith(sample, "l\u001b");
    }

    public static PlinkFiles read(Source source) throws IOException {
        if (source.sample.length < 3 || source.sample[2] != 1) {
            throw source.error(
                    "is a PLINK 2 file, or an old one that is stored by people; convert it with plink2 --make-bed");
        }
        Path bed = source.file()
                .orElseThrow(
                        () -> source.error(
                                "holds genotypes, which are read where they lie: give the .bed file itself, not compressed and not through a pipe"));
        Function<String, Path> beside =
                ending -> bed.resolveSibling(bed.getFileName().toString().replaceFirst("\\.[^.]*$", "") + ending);
        List<Variant> variants = lines(
                beside.apply(".bim"), (line, fields) -> new Variant(fields[1], fields[4].intern(), fields[5].intern()));
        List<Person> people =
                lines(beside.apply(".fam"), (line, fields) -> new Person(line, fields[0], fields[1], fields[5]));
        long expected = BedStorage.fileBytes(people.size(), variants.size());
        if (Files.size(bed) != expected) {
            throw source.error("has " + Files.size(bed) + " bytes, but the " + people.size()
                    + " people of its .fam file and the " + variants.size() + " variants of its .bim file take "
                    + expected + "; is it cut off, or are they another cohort's?");
        }
        NumberGrid.checkShape(source, people.size(), variants.size(), 0);
        return new PlinkFiles(Bytes.map(source.name, bed), variants, beside.apply(".fam"), people);
    }

    private static <T> List<T> lines(Path file, BiFunction<Long, String[], T> parse) {
        if (!Files.exists(file)) {
            throw new BadInputException(
                    file + ": no such file; a .bed file needs its .bim and its .fam file beside it");
        }
        return Source.read(file, source -> {
            BufferedReader text = new BufferedReader(Text.of(source, null));
            List<T> found = new ArrayList<>();
            long number = 1;
            for (String line; (line = text.readLine()) != null; number++) {
                String[] fields = org.apache.commons.lang3.StringUtils.split(line);
                if (fields.length > 0 && fields.length != FIELDS) {
                    throw source.error(
                            number,
                            "has " + fields.length + " fields, but PLINK's lines have " + FIELDS
                                    + ", with spaces or tabs between");
                }
                if (fields.length > 0) {
                    found.add(parse.apply(number, fields));
                    source.advanced();
                }
            }
            if (found.isEmpty()) {
                throw source.error("has no rows");
            }
            return found;
        });
    }

    /** For some of the people, in order. */
    public BedStorage storage(int[] chosen) {
        return new BedStorage(calls, people.size(), variants.size(), chosen);
    }
}
