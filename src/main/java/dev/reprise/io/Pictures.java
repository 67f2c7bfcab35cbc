package dev.reprise.io;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Picture;
import dev.reprise.io.format.NpyArray;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.source.AtomicFile;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.DenseRows;
import dev.reprise.matrix.Libraries;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.stream.ImageOutputStream;
import javax.imageio.stream.MemoryCacheImageInputStream;
import javax.imageio.stream.MemoryCacheImageOutputStream;

/** Reads and writes images, spectra and masks: as PNG, whose grey levels run from 0 to 1, or as {@code .npy}. */
public final class Pictures {
    static {
        Libraries.link();
    }

    private static final String PNG = "\u0089PNG";

    /** A reconstruction keeps about this many bytes for each pixel. */
    private static final double BYTES_PER_PIXEL = 800;

    private Pictures() {}

    /**
     * Reads a PNG file as its brightness, or any matrix of real or complex numbers.
     *
     * @throws BadInputException if it cannot be read
     */
    public static Picture read(Path file) {
        return load(file).picture();
    }

    /** A picture, and whether its file was a PNG, which cannot be a spectrum. */
    @Internal
    public record Loaded(Picture picture, boolean png) {}

    @Internal
    public static Loaded load(Path file) {
        return Source.read(file, source -> {
            if (Source.startsWith(source.sample, PNG)) {
                return new Loaded(Picture.of(readPng(source)), true);
            }
            NumberGrid grid = DataReader.defaults().formats().grid(source);
            if (grid == null) {
                throw source.error("is not a PNG, .npy, .npz or Matrix Market file");
            }
            requireRoom(source, grid.real().rows(), grid.real().columns());

            UnaryOperator<Matrix> dense =
                    part -> part.held() instanceof DenseRows rows ? rows.widened() : ((SparseMatrix) part).dense();
            return new Loaded(
                    new Picture(
                            ((DenseMatrix) dense.apply(grid.real())).values(),
                            ((DenseMatrix) dense.apply(grid.imaginaryOrZero())).values()),
                    false);
        });
    }

    /** Reads a mask, which takes the samples where it is over half its largest value. */
    public static boolean[][] readMask(Path file) {
        Picture picture = read(file);
        if (Arrays.stream(picture.imaginary()).flatMapToDouble(Arrays::stream).anyMatch(value -> value != 0)) {
            throw new BadInputException(file + ": holds complex numbers, but a mask must be real");
        }
        double largest = Arrays.stream(picture.real())
                .flatMapToDouble(Arrays::stream)
                .max()
                .orElse(0);
        boolean[][] mask = new boolean[picture.height()][picture.width()];
        for (int k = 0; k < mask.length * picture.width(); k++) {
            mask[k / picture.width()][k % picture.width()] =
                    picture.real()[k / picture.width()][k % picture.width()] > largest / 2;
        }
        return mask;
    }

    private static void requireRoom(Source source, int height, int width) {
        source.requireRoom(BYTES_PER_PIXEL * height * width, "an image of " + height + " by " + width);
    }

    private static double[][] readPng(Source source) throws IOException {
        ImageReader reader = ImageIO.getImageReadersByFormatName("png").next();
        try (ImageInputStream input = new MemoryCacheImageInputStream(source.bytes)) {
            reader.setInput(input, true, true);
            requireRoom(source, reader.getHeight(0), reader.getWidth(0));
            BufferedImage image = reader.read(0);
            // Grey levels are taken as stored; getRGB would apply a gamma curve to them.
            boolean grey = image.getColorModel().getNumColorComponents() == 1;
            double white = (1 << image.getSampleModel().getSampleSize(0)) - 1;
            double[][] rows = new double[image.getHeight()][image.getWidth()];
            for (int i = 0; i < rows.length; i++) {
                for (int j = 0; j < rows[i].length; j++) {
                    int rgb = grey ? 0 : image.getRGB(j, i);
                    rows[i][j] = grey
                            ? image.getRaster().getSample(j, i, 0) / white
                            : (299 * (rgb >> 16 & 255) + 587 * (rgb >> 8 & 255) + 114 * (rgb & 255)) / 255_000.0;
                }
            }
            return rows;
        } finally {
            reader.dispose();
        }
    }

    /** Writes a {@code .npy} file of complex numbers, or otherwise a PNG file. A failed write leaves an older file whole. */
    public static void write(Picture picture, Path file) {
        AtomicFile.write(file, out -> {
            if (file.toString().toLowerCase(Locale.ROOT).endsWith(".npy")) {
                NpyArray.write(
                        out,
                        picture.height() + ", " + picture.width(),
                        false,
                        true,
                        IntStream.range(0, picture.height())
                                .boxed()
                                .flatMapToDouble(i -> NpyArray.paired(picture.real()[i], picture.imaginary()[i])));
            } else {
                out.write(png(picture));
            }
        });
    }

    /** The moduli, with white at 1, or at the largest if that is far from 1. */
    @Internal
    public static byte[] png(Picture picture) {
        int width = picture.width();
        double[] moduli = IntStream.range(0, picture.height() * width)
                .mapToDouble(k ->
                        Math.hypot(picture.real()[k / width][k % width], picture.imaginary()[k / width][k % width]))
                .toArray();
        double largest = Arrays.stream(moduli).max().orElse(0);
        double white = largest > 1.5 || largest < 0.1 && largest > 0 ? largest : 1;
        BufferedImage image = new BufferedImage(width, picture.height(), BufferedImage.TYPE_BYTE_GRAY);
        image.getRaster()
                .setPixels(
                        0,
                        0,
                        width,
                        picture.height(),
                        Arrays.stream(moduli)
                                .map(value -> Math.rint(255 * Math.min(1, value / white)))
                                .toArray());
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ImageOutputStream out = new MemoryCacheImageOutputStream(bytes)) {
            ImageIO.write(image, "png", out);
        } catch (IOException impossible) {
            throw new UncheckedIOException(impossible);
        }
        return bytes.toByteArray();
    }
}
