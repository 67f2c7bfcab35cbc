package dev.reprise.spark;

import dev.reprise.fit.BadInputException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.apache.spark.ml.attribute.Attribute;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.param.Param;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Finds and checks the columns of a data frame. */
final class Schemas {

    private Schemas() {}

    /** The column of exactly that name, dots included. */
    static Column column(String name) {
        return functions.col("`" + name.replace("`", "``") + "`");
    }

    static StructField find(StructType schema, String name) {
        return Arrays.stream(schema.fields())
                .filter(field -> field.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new BadInputException("there is no column '" + name + "'"
                        + Arrays.stream(schema.fieldNames())
                                .min(Comparator.comparingInt(each ->
                                        LevenshteinDistance.getDefaultInstance().apply(each, name)))
                                .map(nearest -> "; did you mean '" + nearest + "'?")
                                .orElse("")));
    }

    static boolean holdsVectors(StructField field) {
        return field.dataType().equals(SQLDataTypes.VectorType());
    }

    static Column numbers(StructType schema, String name) {
        StructField field = find(schema, name);
        if (!(field.dataType() instanceof NumericType)) {
            throw new BadInputException("column '" + name + "' holds "
                    + field.dataType().simpleString() + ", not numbers; drop it, or turn it into numbers first");
        }
        return column(name).cast(DataTypes.DoubleType);
    }

    /** Checks the features, and adds the predictions. */
    static StructType withPredictions(StructType schema, LassoParams params) {
        String features = params.getOrDefault(params.featuresCol());
        String prediction = params.getOrDefault(params.predictionCol());
        if (!holdsVectors(find(schema, features))) {
            throw new BadInputException("column '" + features + "' must hold vectors, as VectorAssembler makes them");
        }
        if (List.of(schema.fieldNames()).contains(prediction)) {
            throw new BadInputException("column '" + prediction + "' exists already; choose another predictionCol");
        }
        return schema.add(prediction, DataTypes.DoubleType);
    }

    /** The names that a VectorAssembler left, or none. */
    static List<String> featureNames(StructField features) {
        Attribute[] named =
                AttributeGroup.fromStructField(features).attributes().getOrElse(() -> new Attribute[0]);
        return Arrays.stream(named).allMatch(each -> each.name().isDefined())
                ? Arrays.stream(named).map(each -> each.name().get()).toList()
                : List.of();
    }

    /** An empty name counts as none, as it does in MLlib. */
    static @Nullable String optional(LassoParams params, Param<String> name) {
        return params.isSet(name) && !params.getOrDefault(name).isEmpty() ? params.getOrDefault(name) : null;
    }
}
