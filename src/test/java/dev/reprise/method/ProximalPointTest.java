package dev.reprise.method;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Sample;
import dev.reprise.device.Batch;
import dev.reprise.device.Device;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.problem.HostProblem;
import dev.reprise.problem.Region;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Liang's bounds, on methods that are stepped by hand. */
class ProximalPointTest {
    private static final int SIZE = 10;
    private final Device device = new CpuDevice(Kernels.scalar(), 1);
    private final double[] start = DoubleStream.generate(() -> 1).limit(SIZE).toArray();

    /** The steps of one subproblem, and the best objective when it ended. */
    private record Outer(int steps, double best) {}

    private static HostProblem problem(HostProblem.Loss loss) {
        return new HostProblem(SIZE, loss, null, new Region.Ball(1e9), 0);
    }

    private List<Outer> run(Function<Steps, Method> recorder, double accuracy, int count) {
        Steps steps = new Steps();
        Method method = recorder.apply(steps);
        Batch batch = steps.open(device, 1);
        Reading reading = new Reading();
        method.begin(0, 0);
        batch.write(method.point(), 0, start);
        batch.run(1);
        method.absorb(0, reading);
        method.restart(0, accuracy, 0);
        List<Outer> outers = new ArrayList<>();
        double best = reading.objective;
        for (int inner = 1; outers.size() < count && inner < 1_000_000; inner++) {
            batch.run(1);
            method.absorb(0, reading);
            best = Math.min(best, reading.objective);
            if (reading.endedSubproblem) {
                outers.add(new Outer(inner, best));
                inner = 0;
            }
        }
        assertThat(outers).hasSize(count);
        return outers;
    }

    @ParameterizedTest
    @ValueSource(doubles = {1, 30, 1000})
    void restartAcgMeetsItsBoundsOnInnerStepsAndOnTheError(double step) {
        HostProblem quadratic = problem((x, width, gradient) -> {
            Arrays.setAll(gradient, j -> Math.pow(0.25, j) * x[j]);
            return Sample.dot(x, gradient) / 2;
        });
        List<Outer> outers = run(steps -> new Acg(steps, quadratic, 1, step), 0, 40);
        for (int k = 1; k <= outers.size(); k++) {
            assertThat(outers.get(k - 1).steps).isLessThanOrEqualTo((int)
                    Math.ceil(Math.min(2 * Math.sqrt(6 * step), (0.5 + Math.sqrt(step)) * Math.log(6 * step))));
            assertThat(outers.get(k - 1).best).isLessThanOrEqualTo(2.0 * SIZE / (step * k * k));
        }
    }

    @ParameterizedTest
    @CsvSource({"0.05,0.1", "0.5,0.01"})
    void theBundleMethodMeetsItsOwn(double step, double gap) {
        HostProblem sumOfModuli = problem((x, width, gradient) -> {
            Arrays.setAll(gradient, j -> Math.signum(x[j] - 0.1 * j) / Math.sqrt(SIZE));
            return IntStream.range(0, SIZE)
                    .mapToDouble(j -> gradient[j] * (x[j] - 0.1 * j))
                    .sum();
        });
        List<Outer> outers = run(steps -> new Bundle(steps, sumOfModuli, accuracy -> step), 2 * gap, 100);
        double squaredDistance = IntStream.range(0, SIZE)
                .mapToDouble(j -> Math.pow(1 - 0.1 * j, 2))
                .sum();
        for (int k = 1; k <= outers.size(); k++) {
            assertThat((double) outers.get(k - 1).steps)
                    .isLessThanOrEqualTo(8 * step / gap + Math.log(2 * step / gap) / Math.log(2) + 1);
            assertThat(outers.get(k - 1).best).isLessThanOrEqualTo(squaredDistance / (2 * step * k) + gap);
        }
    }
}
