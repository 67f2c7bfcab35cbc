package dev.reprise.fit;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Cache;
import dev.reprise.device.Device;
import dev.reprise.device.Jobs;
import dev.reprise.device.Workers;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Watch;
import dev.reprise.matrix.Unreadable;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Answer.HeldOut;
import dev.reprise.solve.Answer.Solution;
import dev.reprise.solve.Context;
import dev.reprise.solve.Decision;
import dev.reprise.solve.MethodName;
import dev.reprise.solve.Pairing;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Remarks;
import dev.reprise.solve.Request;
import dev.reprise.solve.Routes;
import dev.reprise.solve.SchemeName;
import dev.reprise.solve.Settings;
import dev.reprise.solve.Summary;
import dev.reprise.solve.Tuning;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The one way from the API to the solvers. A request goes down with immutable settings, and its answer comes up as a result. */
final class Dispatcher {
    private static final double PROGRESS_SECONDS = 0.05;

    private final Solver solver;
    private final Request request;
    private final Settings settings;
    private final Pairing pairing;
    private final Watch watch;
    private final Routes routes;
    private int done;
    private double lastProgress = Double.NEGATIVE_INFINITY;

    private Dispatcher(Solver solver, Request request, boolean prepared) {
        this.solver = solver;
        this.request = request;
        settings = settings(solver);
        pairing = Pairing.of(request.kind(), settings);
        watch = new Watch(solver.timeLimitSeconds, solver.cancelled, rounds -> showProgress());
        routes = new Routes(settings.forced(), solver.routeListener, prepared, settings.memory());
        double[] start = settings.start();
        boolean several = request.kind() == ProblemKind.MULTINOMIAL || request.kind() == ProblemKind.LASSO;
        if (start != null
                && start.length != request.columns()
                && !(several
                        && start.length
                                == request.columns()
                                        * request.labels().targets().size())) {
            throw new BadInputException("the first point has " + start.length + " values, but the data has "
                    + request.columns() + " columns");
        }
    }

    static Result solve(Solver solver, Encoding encoding, Supplier<Request> request) {
        Supplier<Result> work = () -> checked(() -> new Dispatcher(solver, request.get(), false).run(encoding));
        return solver.device.equals("cpu") ? work.get() : Jobs.onPlatformThread(work);
    }

    /** On the device that holds the data, if it has been prepared. */
    static Result solve(Solver solver, Dataset data, Supplier<Request> request) {
        Residence residence = data.residence();
        Supplier<Request> heard = () -> request.get().hearing(answer -> data.remember(answer.deviations()));
        return (residence == null
                        ? solve(solver, data.encoding(), heard)
                        : checked(() ->
                                residence.run((device, cache, warnings) -> new Dispatcher(solver, heard.get(), true)
                                        .runOn(device, cache, warnings, data.encoding()))))
                .withNotes(data.notes())
                .afterPasses(data.passesToRead());
    }

    /** The same, with the answer that the result was made of. */
    static Map.Entry<Result, Answer> answer(Solver solver, Dataset data, Supplier<Request> request) {
        return answer(request, heard -> solve(solver, data, heard));
    }

    static Map.Entry<Result, Answer> answer(Solver solver, Encoding encoding, Supplier<Request> request) {
        return answer(request, heard -> solve(solver, encoding, heard));
    }

    private static Map.Entry<Result, Answer> answer(
            Supplier<Request> request, Function<Supplier<Request>, Result> solve) {
        AtomicReference<Answer> answer = new AtomicReference<>();
        Result result = solve.apply(() -> request.get().hearing(answer::set));
        return Map.entry(result, requireNonNull(answer.get()));
    }

    /** Lets the solvers' own checks speak to the caller. */
    static <T> T checked(Supplier<T> work) {
        try {
            return work.get();
        } catch (Refusal | Unreadable refused) {
            throw new BadInputException(String.valueOf(refused.getMessage()));
        }
    }

    static Settings settings(Solver solver) {
        return new Settings(
                solver.tolerance,
                solver.maxRounds,
                solver.method == null ? null : MethodName.valueOf(solver.method.name()),
                solver.restart == null ? null : SchemeName.valueOf(solver.restart.name()),
                solver.plain,
                solver.precision == Precision.SINGLE,
                solver.start,
                solver.device,
                solver.threads,
                solver.memory,
                new Tuning(
                        solver.epsilon,
                        solver.copies,
                        solver.optimum,
                        solver.floor,
                        solver.alpha,
                        solver.beta,
                        solver.alpha0,
                        solver.beta0,
                        solver.proximalStep,
                        solver.doublyExponential),
                solver.forced);
    }

    private Result run(Encoding encoding) {
        List<String> warnings = new ArrayList<>();
        return DeviceChoice.run(
                settings,
                routes,
                request.load().of(request.kind(), request.fits()),
                warnings::add,
                device -> runOn(device, new Cache(false), warnings, encoding));
    }

    private Result runOn(Device device, Cache cache, List<String> warnings, Encoding encoding) {
        try (Workers workers = new Workers(settings.threads())) {
            Context context = new Context(
                    request.kind(),
                    settings,
                    pairing,
                    device,
                    workers,
                    watch,
                    routes,
                    cache,
                    new Remarks(),
                    this::ended,
                    trace(),
                    1);
            if (Kernels.vectorModuleMissing()) {
                context.remarks()
                        .note(
                                "running without vector instructions; start Java with --add-modules jdk.incubator.vector for full speed");
            }
            warnings.forEach(context.remarks()::warn);
            pairing.unused(request.kind(), settings.tuning()).forEach(context.remarks()::warn);
            done = 0;
            routes.tell(new Decision.Rounds(pairing, device.name()));
            return result(context, encoding, request.solver().apply(context));
        }
    }

    private Context.@Nullable Trace trace() {
        Consumer<Round> listener = solver.tracer;
        Algorithm method = Algorithm.valueOf(pairing.method().name());
        return listener == null
                ? null
                : (fit, work, objective, restarted) -> {
                    synchronized (this) {
                        listener.accept(new Round(
                                method,
                                fit,
                                work.rounds(),
                                work.iterations(),
                                work.products(),
                                watch.seconds(),
                                objective,
                                restarted));
                    }
                };
    }

    private void ended() {
        done++;
        showProgress();
    }

    private void showProgress() {
        if (solver.listener != null && watch.seconds() - lastProgress >= PROGRESS_SECONDS) {
            lastProgress = watch.seconds();
            solver.listener.accept(
                    new Progress(Math.min(done, request.fits()), request.fits(), watch.rounds(), watch.passes()));
        }
    }

    private Result result(Context context, Encoding encoding, Answer answer) {
        if (solver.listener != null) {
            solver.listener.accept(new Progress(request.fits(), request.fits(), watch.rounds(), watch.passes()));
        }
        return new Result(
                request.kind().toString(),
                context.device().name(),
                request.labels().features(),
                encoding,
                context.tolerance(),
                watch.seconds(),
                watch.rounds(),
                answer.solutions().stream()
                        .map(found -> fit(found, List.of(), -1))
                        .toList(),
                answer.heldOut().stream().map(Dispatcher::curve).toList(),
                context.remarks().notes(),
                context.remarks().warnings(),
                List.of(),
                request.load().home() == Routes.Home.FILE ? Result.wholePasses(watch.passes()) : 0);
    }

    static Fit fit(Solution found, List<String> group, int lastRow) {
        Summary summary = found.summary();
        Summary.Errors errors = summary.errors();
        return new Fit(
                found.target(),
                found.lambda(),
                found.intercept(),
                found.columns(),
                found.index(),
                found.value(),
                found.imaginary(),
                found.objective(),
                found.residual(),
                new Certificate(
                        Certificate.Kind.valueOf(found.evidence().name()), found.certificate(), found.violation()),
                Status.valueOf(found.ending().name()),
                found.rounds(),
                found.iterations(),
                "",
                Double.NaN,
                group,
                lastRow,
                Optional.empty(),
                summary.rSquared(),
                summary.withinRSquared(),
                summary.rmse(),
                summary.effects().isEmpty()
                        ? List.of()
                        : summary.effects().stream()
                                .map(each -> new Effects(each.columns(), each.levels(), each.values()))
                                .toList(),
                errors == null ? Optional.empty() : Optional.of(inference(found, errors)),
                Double.NaN,
                List.of());
    }

    private static Inference inference(Solution found, Summary.Errors errors) {
        double[] slopes = Vectors.scatter(found.value(), found.index(), found.columns());
        int lead = errors.terms().size() - slopes.length;
        return new Inference(
                errors.terms(),
                Vectors.of(lead + slopes.length, k -> k < lead ? found.intercept() : slopes[k - lead]),
                errors.se(),
                errors.rows(),
                errors.freedom(),
                errors.normal(),
                errors.kind());
    }

    private static CrossValidation curve(HeldOut held) {
        return CrossValidation.of(
                held.target(),
                held.lambda(),
                held.losses(),
                held.weights(),
                held.converged(),
                CrossValidation.Measure.DEVIANCE);
    }
}
