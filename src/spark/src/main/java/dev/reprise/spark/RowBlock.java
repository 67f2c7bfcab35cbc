package dev.reprise.spark;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceException;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Jobs;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cuda.DeviceThread;
import dev.reprise.device.cuda.Gpu;
import dev.reprise.glm.DeviceRows;
import dev.reprise.glm.Family;
import dev.reprise.glm.Observations;
import dev.reprise.glm.Rows;
import java.io.Serializable;
import java.lang.ref.Cleaner;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.TaskContext;
import org.apache.spark.resource.ResourceInformation;
import org.jspecify.annotations.Nullable;

/** One partition's rows in an executor's cache. They go onto the task's CPU or assigned GPU at first use, and stay. Kryo cannot write its records. */
@com.esotericsoftware.kryo.DefaultSerializer(com.esotericsoftware.kryo.serializers.JavaSerializer.class)
final class RowBlock implements Serializable {
    private static final long serialVersionUID = 1L;

    /** Spark evicts a block without telling it. */
    private static final Cleaner CLEANER = Cleaner.create();

    private static final String CPU = "cpu";

    /** The rows with so many outputs; and weighted by a family's curvature at a point, if those are given. */
    record View(int outputs, @Nullable Family family, Rows.@Nullable Place at, boolean rough) implements Serializable {
        static final View PLAIN = new View(1, null, null, false);
    }

    /** Tasks and the cleaner come on any thread, but a GPU must be called on the one that opened it: {@code owner}. */
    private record Resident(
            String address,
            Device device,
            Executor owner,
            Map<Integer, DeviceRows> byOutputs,
            Cleaner.Cleanable release) {
        DeviceRows rows(View view) {
            DeviceRows plain = requireNonNull(byOutputs.get(1));
            DeviceRows rows = byOutputs.computeIfAbsent(view.outputs, plain::stacked);
            return view.family == null || view.at == null ? rows : rows.curved(view.family, view.at, view.rough);
        }
    }

    final Observations observations;
    private transient @Nullable Resident resident;

    RowBlock(Observations observations) {
        this.observations = observations;
    }

    private Resident resident() {
        TaskContext task = TaskContext.get();
        ResourceInformation gpu = task.resourcesJMap().get("gpu");
        String address = gpu == null ? CPU : gpu.addresses()[0];
        if (resident == null || !resident.address.equals(address)) {
            release();
            if (gpu == null) {
                Device cpu = new CpuDevice(Kernels.fastest(), task.cpus());
                resident = load(address, cpu, Runnable::run, cpu::close);
            } else {
                DeviceThread thread = new DeviceThread(assigned(address));
                resident = load(address, thread.device, thread, thread::close);
            }
        }
        return resident;
    }

    private Resident load(String address, Device device, Executor owner, Runnable close) {
        Cleaner.Cleanable release = CLEANER.register(this, close);
        try {
            DeviceRows rows = Jobs.await(CompletableFuture.supplyAsync(() -> observations.load(device), owner));
            return new Resident(address, device, owner, new HashMap<>(Map.of(1, rows)), release);
        } catch (RuntimeException failure) {
            release.clean();
            throw failure;
        }
    }

    private synchronized <T> T onDevice(Function<Resident, T> work) {
        Resident on = resident();
        return Jobs.await(CompletableFuture.supplyAsync(() -> work.apply(on), on.owner));
    }

    private static Gpu assigned(String address) {
        return Gpu.all().stream()
                .filter(gpu -> gpu.name().equals("cuda:" + address))
                .findFirst()
                .orElseThrow(() -> new DeviceException("Spark assigned the GPU '" + address
                        + "', which this executor cannot see; the addresses must be CUDA's device numbers"));
    }

    synchronized void release() {
        if (resident != null) {
            resident.release.clean();
            resident = null;
        }
    }

    List<double[][]> grams(View view, List<Rows.GramRequest> requests) {
        return onDevice(on -> on.rows(view).grams(requests));
    }

    double leastWeight() {
        return onDevice(on -> on.rows(View.PLAIN).leastWeight());
    }

    /** Each lane's answer is its gradient, followed by all the values of its {@link Rows.Sums#scalars}. */
    double[][] pass(View view, Family family, List<Rows.Place> questions, double[] centres, boolean withTarget) {
        return onDevice(on -> pass(on.rows(view), family, questions, centres, withTarget));
    }

    private static double[][] pass(
            DeviceRows rows, Family family, List<Rows.Place> questions, double[] centres, boolean withTarget) {
        Steps steps = new Steps();
        Block beta = steps.state(rows.matrix().columns());
        Field shift = steps.input();
        Block shifts = steps.state(rows.outputs().count());
        Rows.Lane lane = new Rows.Lane(steps.input(), steps.input(), steps.input());
        Rows.Sums sums = rows.pass(steps, family, beta, shifts.rows() == 1 ? shift : shifts, lane, withTarget);
        List<Expr> parts = Stream.concat(Stream.of(sums.gradient()), sums.scalars().stream())
                .<Expr>map(part -> part.rows() == 0 ? steps.report(part) : steps.hold(part))
                .toList();
        int lanes = steps.lanesThatFit(rows.device(), questions.size(), 0);
        List<double[]> answers = new ArrayList<>();
        try (Batch batch = steps.open(rows.device(), lanes)) {
            for (int first = 0; first < questions.size(); first += lanes) {
                List<Rows.Place> wave = questions.subList(first, Math.min(questions.size(), first + lanes));
                for (int k = 0; k < wave.size(); k++) {
                    shift.set(k, wave.get(k).shifts()[0]);
                    lane.target().set(k, wave.get(k).target());
                    lane.fold().set(k, wave.get(k).fold());
                    lane.centre().set(k, centres[first + k]);
                }
                batch.write(beta, 0, wave.stream().map(Rows.Place::beta).toArray(double[][]::new));
                batch.write(shifts, 0, wave.stream().map(Rows.Place::shifts).toArray(double[][]::new));
                batch.run(wave.size());
                List<double[][]> found = parts.stream()
                        .map(part -> part instanceof Field field
                                ? IntStream.range(0, wave.size())
                                        .mapToObj(k -> new double[] {field.get(k)})
                                        .toArray(double[][]::new)
                                : batch.read((Block) part, 0, wave.size()))
                        .toList();
                IntStream.range(0, wave.size())
                        .forEach(k -> answers.add(found.stream()
                                .flatMapToDouble(part -> Arrays.stream(part[k]))
                                .toArray()));
            }
        }
        return answers.toArray(double[][]::new);
    }
}
