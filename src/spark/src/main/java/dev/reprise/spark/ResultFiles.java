package dev.reprise.spark;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Result;
import dev.reprise.io.ResultReader;
import dev.reprise.io.ResultWriter;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.UUID;
import java.util.function.BiFunction;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.UnsupportedFileSystemException;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.util.DefaultParamsReader;
import org.apache.spark.ml.util.DefaultParamsWriter;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** Result files on any of Hadoop's file systems. */
final class ResultFiles {
    private static final String RESULT = "/result.json";

    private ResultFiles() {}

    /** The driver's result as the cluster's. VectorAssembler keeps the quotes around a name that has a dot. */
    static Result labelled(Result fitted, int firstIndex, String offset) {
        return new Result(
                fitted.problem(),
                "spark",
                fitted.features().stream()
                        .map(name -> name.replaceFirst("^`(.*)`$", "$1"))
                        .toList(),
                new Encoding(List.of(), firstIndex, fitted.encoding().classes(), offset, List.of()),
                fitted.tolerance(),
                fitted.seconds(),
                fitted.rounds(),
                fitted.fits(),
                fitted.cv(),
                fitted.notes(),
                fitted.warnings());
    }

    /** Saves a model's parameters, and beside them its result file. */
    static MLWriter writer(Params model, byte[] document) {
        return new MLWriter() {
            @Override
            public void saveImpl(String path) {
                DefaultParamsWriter parameters = new DefaultParamsWriter(model);
                parameters.session(sparkSession());
                parameters.saveImpl(path);
                write(sparkSession(), path + RESULT, document);
            }
        };
    }

    static <M> MLReader<M> reader(BiFunction<M, Result, M> holding) {
        return new MLReader<>() {
            @Override
            public M load(String path) {
                return holding.apply(
                        new DefaultParamsReader<M>().session(sparkSession()).load(path),
                        read(sparkSession(), path + RESULT));
            }
        };
    }

    static byte[] toBytes(Result result) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try {
            ResultWriter.of(result).writeJson(out);
        } catch (IOException impossible) {
            throw new UncheckedIOException(impossible);
        }
        return out.toByteArray();
    }

    static Result fromBytes(byte[] document) {
        return ResultReader.read("the model", new ByteArrayInputStream(document));
    }

    static Result read(SparkSession spark, String name) {
        Path file = new Path(name);
        try (InputStream in =
                file.getFileSystem(spark.sparkContext().hadoopConfiguration()).open(file)) {
            return ResultReader.read(name, in);
        } catch (IOException failure) {
            throw new BadInputException(name + ": cannot be read (" + failure.getMessage() + ")");
        }
    }

    /** An older file stays whole if this fails. Without a document, it only finds out whether one could be written. */
    static void write(SparkSession spark, String name, byte @Nullable [] document) {
        Configuration configuration = spark.sparkContext().hadoopConfiguration();
        Path draft = new Path(name + "." + UUID.randomUUID() + ".tmp");
        try {
            FileSystem system = draft.getFileSystem(configuration);
            try (OutputStream out = system.create(draft)) {
                out.write(document == null ? new byte[0] : document);
                out.close();
                if (document != null) {
                    replace(system, system.makeQualified(draft), system.makeQualified(new Path(name)));
                }
            } finally {
                system.delete(draft, false);
            }
        } catch (IOException failure) {
            throw new BadInputException(name + ": cannot be written (" + failure.getMessage() + ")");
        }
    }

    /** Only a FileContext can rename over a file. Where there is none, the older file waits aside until the new one is in place. */
    private static void replace(FileSystem system, Path draft, Path file) throws IOException {
        try {
            FileContext.getFileContext(system.getUri(), system.getConf()).rename(draft, file, Options.Rename.OVERWRITE);
        } catch (UnsupportedFileSystemException noContext) {
            Path aside = draft.suffix(".old");
            boolean older = system.exists(file);
            if (older && (system.getFileStatus(file).isDirectory() || !system.rename(file, aside))) {
                throw new IOException("what is there cannot be replaced");
            }
            if (!system.rename(draft, file)) {
                throw new IOException(
                        older && !system.rename(aside, file)
                                ? "the older file is now " + aside
                                : "it cannot be renamed");
            }
            system.delete(aside, false);
        }
    }
}
