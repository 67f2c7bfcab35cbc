package dev.reprise.spark;

import dev.reprise.device.Device;
import dev.reprise.device.Workers;
import dev.reprise.fit.BadInputException;
import dev.reprise.glm.Observations;
import dev.reprise.glm.RowSource;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Moments;
import dev.reprise.solve.ProblemKind;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.jspecify.annotations.Nullable;

/** A data frame's rows, as the solver on the driver sees them. Closing it frees every cache that was made from it. */
record ClusterSource(Blocks blocks, int columns, int foldCount, boolean hasOffsets, List<Blocks> caches)
        implements RowSource, AutoCloseable {
    static ClusterSource of(
            Dataset<?> data, LassoParams params, List<String> names, Statement statement, @Nullable String offset) {
        String label = params.getOrDefault(params.labelCol());
        String weight = Schemas.optional(params, params.weightCol());
        String fold = Schemas.optional(params, params.foldCol());
        int folds = params.isSet(params.numFolds()) ? (int) params.getOrDefault(params.numFolds()) : 0;
        if (fold != null && folds == 0) {
            throw new BadInputException("foldCol needs numFolds");
        }
        Dataset<Row> rows = data.select(
                Schemas.column(params.getOrDefault(params.featuresCol())),
                Schemas.numbers(data.schema(), label),
                weight == null ? functions.lit(1.0) : Schemas.numbers(data.schema(), weight),
                fold == null ? functions.lit(BlockBuilder.DRAW) : Schemas.numbers(data.schema(), fold),
                offset == null ? functions.lit(0.0) : Schemas.numbers(data.schema(), offset));
        List<Row> first = rows.takeAsList(1);
        int columns = first.isEmpty() || first.get(0).isNullAt(0)
                ? 0
                : first.get(0).<Vector>getAs(0).size();
        if (columns == 0) {
            throw new BadInputException(first.isEmpty() ? "the data has no rows" : "the first row has no features");
        }
        Blocks blocks = new Blocks(rows.javaRDD()
                .mapPartitions(new BlockBuilder(
                        columns,
                        names,
                        label,
                        folds,
                        (long) params.getOrDefault(params.seed()),
                        statement,
                        offset != null)));
        return new ClusterSource(
                blocks,
                columns,
                folds,
                offset != null && !statement.kind().has(ProblemKind.Trait.RESIDUALS),
                new ArrayList<>(List.of(blocks)));
    }

    @Override
    public Summary summarize(Workers onTheDriver) {
        Summary summary = blocks.sum(block -> block.observations.summarize(new Workers(1)), Summary::plus);
        long rows = summary.targets().stream().mapToLong(Moments::rows).sum();
        if (rows < foldCount) {
            throw new BadInputException("there are more folds (" + foldCount + ") than rows (" + rows + ")");
        }
        return summary;
    }

    @Override
    public RowSource shifted(double[] shifts) {
        caches.add(blocks.map(rows -> rows.shifted(shifts)));
        return new ClusterSource(caches.get(caches.size() - 1), columns, foldCount, hasOffsets, caches);
    }

    @Override
    public Rows load(Device driver) {
        return ClusterBlocks.rows(blocks);
    }

    @Override
    public RowSource select(int[] chosen) {
        return Observations.stacked(blocks.gather(chosen));
    }

    @Override
    public void close() {
        caches.forEach(Blocks::close);
    }
}
