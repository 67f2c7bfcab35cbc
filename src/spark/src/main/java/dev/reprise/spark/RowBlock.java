package dev.reprise.spark;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceException;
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
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.apache.spark.TaskContext;
import org.apache.spark.resource.ResourceInformation;
import org.jspecify.annotations.Nullable;

/** One partition's rows in an executor's cache. They go onto the task's CPU or assigned GPU at first use, and stay. */
final class RowBlock implements Serializable {
    private static final long serialVersionUID = 1L;

    /** Spark evicts a block without telling it. */
    private static final Cleaner CLEANER = Cleaner.create();

    private static final String CPU = "cpu";

    /** One lane of a pass. */
    record Question(double[] beta, double shift, double target, double fold, double centre) implements Serializable {}

    /** Tasks and the cleaner come on any thread, but a GPU must be called on the one that opened it: {@code owner}. */
    private record Resident(
            String address, Device device, Executor owner, DeviceRows rows, Cleaner.Cleanable release) {}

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
            return new Resident(address, device, owner, rows, release);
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

    List<double[][]> grams(List<Rows.GramRequest> requests) {
        return onDevice(on -> on.rows.grams(requests));
    }

    /** Each lane's answer is its gradient, followed by its {@link Rows.Sums#scalars}. */
    double[][] pass(Family family, List<Question> questions, boolean withTarget) {
        return onDevice(on -> pass(on, family, questions, withTarget));
    }

    private double[][] pass(Resident on, Family family, List<Question> questions, boolean withTarget) {
        Steps steps = new Steps();
        Block beta = steps.state(observations.columns());
        Field shift = steps.input();
        Rows.Lane lane = new Rows.Lane(steps.input(), steps.input(), steps.input());
        Rows.Sums sums = on.rows.pass(steps, family, beta, shift, lane, withTarget);
        Block gradient = steps.hold(sums.gradient());
        List<Field> reports = sums.scalars().stream().map(steps::report).toList();
        int lanes = steps.lanesThatFit(on.device, questions.size(), 0);
        double[][] answers = new double[questions.size()][];
        try (Batch batch = steps.open(on.device, lanes)) {
            for (int first = 0; first < answers.length; first += lanes) {
                List<Question> wave = questions.subList(first, Math.min(answers.length, first + lanes));
                for (int k = 0; k < wave.size(); k++) {
                    shift.set(k, wave.get(k).shift);
                    lane.target().set(k, wave.get(k).target);
                    lane.fold().set(k, wave.get(k).fold);
                    lane.centre().set(k, wave.get(k).centre);
                }
                batch.write(beta, 0, wave.stream().map(Question::beta).toArray(double[][]::new));
                batch.run(wave.size());
                double[][] gradients = batch.read(gradient, 0, wave.size());
                for (int k = 0; k < wave.size(); k++) {
                    answers[first + k] = Arrays.copyOf(gradients[k], beta.rows() + reports.size());
                    for (int sum = 0; sum < reports.size(); sum++) {
                        answers[first + k][beta.rows() + sum] = reports.get(sum).get(k);
                    }
                }
            }
        }
        return answers;
    }
}
