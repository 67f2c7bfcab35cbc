package dev.reprise.solve.composite;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Certifier;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.TotalVariationProblem;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import dev.reprise.solve.MethodName;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Request;
import dev.reprise.solve.Routes;
import dev.reprise.solve.Runs;
import java.util.Arrays;
import java.util.List;

/** Total variation, in the unknowns of the image's spectrum. Both arrays are laid out as the transform's output. */
public record TotalVariationSolver(int height, int width, double[] mask, double[] taken, double sigma) {
    /** A transform costs a device about as much as reading this many values for each pixel. */
    private static final int VALUES_PER_PIXEL = 200;

    private long values() {
        return (long) VALUES_PER_PIXEL * height * width;
    }

    public Request request() {
        return new Request(
                ProblemKind.TV,
                new Labels(List.of(), List.of("image")),
                height * width,
                1,
                new Routes.Load(Routes.Effort.ROUNDS, 1, 1, values(), 0, 1),
                this::solve);
    }

    private Answer solve(Context context) {
        TotalVariationProblem problem = new TotalVariationProblem(
                context.device().fourier(height, width),
                height,
                width,
                mask,
                taken,
                sigma,
                !context.settings().keepsUnknowns() && context.pairing().method() != MethodName.PDHG);
        Iterate iterate = new Iterate(
                0,
                Vectors.over(transform(context.start(height * width, true), width, false), problem.scales()),
                Evidence.DUALITY_GAP);
        double size = Math.sqrt(Vectors.squaredNorm(taken));
        double scale = Math.max(
                1e-6 * size,
                Certifier.judge(context.device(), problem, new double[][] {taken}, false)
                        .get(0)
                        .objective());
        // Unless told otherwise, go on until the gap is near what the noise can change.
        double noise = 10 * sigma * problem.dualRadius() * Math.sqrt(TotalVariationProblem.SQUARED_NORM) / scale;
        double aim = context.settings().tolerance() != null || sigma == 0
                ? context.tolerance()
                : Math.max(1e-12, Math.min(context.tolerance(), noise));
        Iterate last = Runs.bounded(
                        context,
                        new ProblemSet(
                                problem,
                                TotalVariationProblem.SQUARED_NORM,
                                problem.dualRadius() * Math.sqrt(TotalVariationProblem.SQUARED_NORM),
                                k -> size / 10,
                                values(),
                                Math.sqrt(Arrays.stream(mask).sum() / 2)),
                        List.of(iterate.withBound(0).withScale(scale)),
                        aim)
                .get(0);
        double[] found = Vectors.times(last.point(), problem.scales());
        double residual = Math.sqrt(Vectors.squaredNorm(Vectors.of(found.length, k -> mask[k] * found[k] - taken[k])));
        return new Answer(List.of(
                context.finish("image", 0, 0, transform(found, width, true), true, last.withResidual(residual))));
    }

    public static double[] transform(double[] values, int width, boolean inverse) {
        try (Device device = new CpuDevice(Kernels.fastest(), 1)) {
            Operator fourier = device.fourier(values.length / 2 / width, width);
            Steps steps = new Steps();
            Block input = steps.state(values.length);
            Block output = steps.hold(inverse ? fourier.transposedTimes(steps, input) : fourier.times(steps, input));
            Batch batch = steps.open(device, 1);
            batch.write(input, 0, values);
            batch.run(1);
            return batch.read(output, 0, 1)[0];
        }
    }
}
