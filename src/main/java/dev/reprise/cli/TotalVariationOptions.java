package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.FourierSamples;
import dev.reprise.fit.Picture;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.TotalVariation;
import dev.reprise.io.Pictures;
import dev.reprise.io.ResultWriter;
import dev.reprise.report.Figures;
import dev.reprise.report.PictureReport;
import dev.reprise.report.TextTable;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The options of {@code tv}. */
@Command(
        description = "Reconstruct an image from some of its Fourier samples, by least total variation.",
        footer = {
            "",
            "Examples:",
            "  reprise tv samples.npy --mask mask.png --sigma 1e-3 --out image.png",
            "  reprise tv photo.png --mask radial --fraction 0.125 --noise 1e-5 --report tv.html"
        })
final class TotalVariationOptions implements ProblemOptions {
    private static final List<String> DRAWN = List.of("radial", "variable-density");

    @Parameters(
            paramLabel = "DATA",
            description = "A centred unitary spectrum (.npy), or an image (PNG; .npy with --simulate) to sample.")
    Path file;

    @Option(
            names = "--mask",
            paramLabel = "MASK",
            description = "A PNG or .npy file; or, to simulate, radial (default) or variable-density.")
    @Nullable
    String mask;

    @Option(
            names = "--sigma",
            paramLabel = "S",
            description = "The largest residual norm allowed (default: the noise).")
    @Nullable
    Double sigma;

    @Option(names = "--simulate", description = "DATA is an image: sample it, and report the error.")
    boolean simulate;

    @Option(
            names = "--fraction",
            paramLabel = "F",
            description = "The share of samples in a drawn mask (default: 0.125).")
    double fraction = 0.125;

    @Option(names = "--noise", paramLabel = "NORM", description = "The norm of the simulated noise (default: 0).")
    double noise;

    @Option(names = "--seed", paramLabel = "N", description = "What draws the mask and the noise (default: 0).")
    long seed;

    @Override
    public List<Path> inputs() {
        return mask == null ? List.of(file) : List.of(file, Path.of(mask));
    }

    @Override
    public void checkOut(Path out) {
        if (!out.toString().matches("(?is).*\\.(png|npy|json)")) {
            throw new BadInputException(out + ": an image's name must end in .png, .npy or .json");
        }
    }

    @Override
    public Job read(Terminal terminal, boolean comparing) {
        TotalVariation problem = TotalVariation.defaults().sigma(sigma != null ? sigma : Math.max(0, noise));
        Pictures.Loaded loaded = Pictures.load(file);
        Picture picture = loaded.picture();
        boolean simulated = simulate || loaded.png() || mask != null && DRAWN.contains(mask);
        if (!simulated && (mask == null || noise != 0)) {
            throw new BadInputException(file
                    + ": samples need --mask FILE and take no --noise; if this is an image to sample, give --simulate");
        }
        boolean[][] taken = mask == null || mask.equals("radial")
                ? FourierSamples.radialMask(picture.height(), picture.width(), fraction)
                : DRAWN.contains(mask)
                        ? FourierSamples.variableDensityMask(picture.height(), picture.width(), fraction, seed)
                        : Pictures.readMask(Path.of(mask));
        FourierSamples given;
        try {
            given = new FourierSamples(picture, taken);
        } catch (BadInputException unsuited) {
            throw new BadInputException(mask + ": " + unsuited.getMessage());
        }
        return simulated
                ? new Reconstruction(problem, FourierSamples.simulate(picture, taken, noise, seed), picture)
                : new Reconstruction(problem, given, null);
    }

    private record Reconstruction(
            TotalVariation problem,
            FourierSamples samples,
            @Nullable Picture truth) implements Job {
        @Override
        public Result solve(Solver solver) {
            return problem.solver(solver).fit(samples);
        }

        private Picture image(Result result) {
            return Picture.of(result.best(), samples.spectrum().width());
        }

        @Override
        public String title(Result result) {
            return "tv on " + samples.spectrum().height() + " by "
                    + samples.spectrum().width() + " pixels from " + samples.count() + " samples";
        }

        @Override
        public String table(Result result) {
            return TextTable.of(Figures.summary(result, result.fits()))
                    + remarks(result).stream()
                            .map(remark -> "\n" + remark + "\n")
                            .collect(Collectors.joining());
        }

        @Override
        public String page(Result result) {
            return PictureReport.render(result, samples, remarks(result), title(result));
        }

        @Override
        public void write(Result result, ResultWriter writer, Path out) {
            if (out.toString().toLowerCase(Locale.ROOT).endsWith(".json")) {
                writer.write(out);
            } else {
                Pictures.write(image(result), out);
            }
        }

        @Override
        public List<String> remarks(Result result) {
            if (truth == null) {
                return List.of();
            }
            double error = truth.distance(image(result));
            return List.of("The error is " + Figures.number(error, 3) + ", or "
                    + Figures.number(error / truth.norm(), 3) + " of the image's norm; zero-filling leaves "
                    + Figures.number(truth.distance(samples.zeroFilled()) / truth.norm(), 3) + " of it.");
        }
    }
}
