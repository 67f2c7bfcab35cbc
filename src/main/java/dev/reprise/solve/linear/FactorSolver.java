package dev.reprise.solve.linear;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Cache;
import dev.reprise.device.CentredMatrix;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Resident;
import dev.reprise.engine.Shares;
import dev.reprise.engine.Watch;
import dev.reprise.matrix.Vectors;
import dev.reprise.method.ConditionEstimate;
import dev.reprise.solve.Context;
import dev.reprise.solve.Factoring;
import dev.reprise.solve.Iterate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Least squares through a factor of the short side. Each GPU makes its own factor, and takes a share of the targets. */
final class FactorSolver {

    private final Context context;
    private final DesignMatrix design;
    private final double tolerance;
    private final ConditionEstimate condition;

    FactorSolver(Context context, DesignMatrix design, double tolerance, ConditionEstimate condition) {
        this.context = context;
        this.design = design;
        this.tolerance = tolerance;
        this.condition = condition;
    }

    /** The iterates that a factor gave, and the first GPU's factor. */
    record Solved(List<Iterate> iterates, ShortSide side) {}

    /** Empty if the factor turned out not to fit, or the user asked for an end. */
    Optional<Solved> solve(LinearSystem system, List<Iterate> iterates, @Nullable Absorption absorption) {
        try {
            if (!system.wide()) {
                return Optional.of(byColumns(system.ridge(), iterates, absorption));
            }
            Solved solved = byRows(system, iterates);
            // The rows' factor has to keep the columns' sizes, which can put it beyond double precision.
            boolean least = Arrays.equals(solved.side.scales(), system.unscaled());
            Predicate<Iterate> open =
                    iterate -> iterate.ending().allowsMore() && (!least || iterate.certificate() > tolerance);
            int count = (int) solved.iterates.stream().filter(open).count();
            if (count > 0
                    && !system.evenNorms()
                    && context.routes()
                            .factors(
                                    design.factoring(context.device(), false), design.shape(context.device()), count)) {
                return Optional.of(new Solved(
                        Iterate.update(solved.iterates, open, some -> byColumns(system.ridge(), some, null).iterates),
                        solved.side));
            }
            if (!least) {
                context.remarks().note(ScaledIteration.MAY_NOT_BE_LEAST);
            }
            return Optional.of(solved);
        } catch (Watch.Stopped | StagedFactor.NoRoom given) {
            return Optional.empty();
        }
    }

    /** Solves the ridges that one eigendecomposition serves. The iterates are by ridge and then target, and the others stay as they are. */
    Optional<Solved> bySpectrum(double[] ridges, List<Iterate> iterates) {
        boolean ofRows = design.wide();
        CentredMatrix matrix = design.centred();
        List<Refinement.Job> jobs = IntStream.range(0, iterates.size())
                .mapToObj(k -> job(iterates.get(k), ridges[k / design.targets.length]))
                .toList();
        try {
            return Optional.of(onShares(
                    jobs,
                    (share, device) -> kept(
                            "spectrum " + share,
                            design.key(),
                            device,
                            () -> ShortSide.spectral(
                                    device, matrix, ofRows, gram(share, device, matrix, ofRows, false)))));
        } catch (Watch.Stopped given) {
            return Optional.empty();
        }
    }

    private Refinement.Job job(Iterate iterate, double ridge) {
        return new Refinement.Job(iterate, design.targets[iterate.problem()], ridge);
    }

    private Solved onShares(List<Refinement.Job> jobs, BiFunction<Integer, Device, ShortSide> sides) {
        int shares = Math.min(context.device().members(), jobs.size());
        List<Solved> parts = Shares.onEach(context.device(), shares, (share, device) -> {
            ShortSide side = sides.apply(share, device);
            List<Refinement.Job> own = Shares.places(jobs.size(), shares, share)
                    .mapToObj(jobs::get)
                    .toList();
            Iterator<Iterate> found = new Refinement(context, design.centred(), design.norms, side, tolerance)
                    .solve(
                            device,
                            own.stream().filter(job -> side.serves(job.ridge())).toList())
                    .iterator();
            return new Solved(
                    own.stream()
                            .map(job -> side.serves(job.ridge()) ? found.next() : job.iterate())
                            .toList(),
                    side);
        });
        condition.atLeast(1 / parts.get(0).side.smallestPivot());
        return new Solved(Shares.merge(parts.stream().map(Solved::iterates).toList(), jobs.size()), parts.get(0).side);
    }

    private <T> T kept(String slot, List<?> key, Device device, Supplier<T> make) {
        if (context.watch().stop() != null && context.cache().find(slot, key) == null) {
            throw new Watch.Stopped();
        }
        return context.cache().keep(slot, key, () -> device.polling(context.watch()::poll, make));
    }

    private DeviceMatrix gram(int share, Device device, CentredMatrix matrix, boolean ofRows, boolean scaled) {
        return context.cache()
                .keep(
                        "Gram matrix " + share,
                        Cache.key(design.key(), ofRows, scaled),
                        () -> device.algebra().gram(matrix, ofRows, ShortSide.chosen(matrix, ofRows)));
    }

    private Solved byColumns(double ridge, List<Iterate> iterates, @Nullable Absorption absorption) {
        Solved solved = onShares(
                iterates.stream().map(iterate -> job(iterate, ridge)).toList(),
                (share, device) -> kept(
                        "factor " + share,
                        Cache.key(design.key(), ridge, false),
                        device,
                        () -> ofColumns(share, device, ridge, absorption)));
        StagedFactor factor = requireNonNull(solved.side.factor());
        if (factor.nullity() > 0 && design.usable().length - factor.nullity() < design.largestRank()) {
            context.remarks()
                    .note(design.labels.dependence(factor.dependent()) + ", so the answer is the one of least norm");
        }
        return new Solved(
                Iterate.update(solved.iterates, iterate -> iterate.certificate() > tolerance, open -> {
                    double[] weakest = factor.weakest();
                    return Iterate.each(open, iterate -> iterate.withWeakest(weakest));
                }),
                solved.side);
    }

    private ShortSide ofColumns(int share, Device device, double ridge, @Nullable Absorption absorption) {
        CentredMatrix matrix = design.centred();
        double[] sizes = design.sizes(ridge);
        StagedFactor factor = new StagedFactor(device, Normal.of(matrix, ridge), sizes, design.givenSizes());
        Factoring cost = absorption == null ? design.factoring(device, false) : absorption.cost(device);
        double room = cost.room() - 0.8 * cost.bytes();
        List<Resident> also = new ArrayList<>();
        if (absorption == null) {
            factor.factor(
                    List.of(),
                    StagedFactor.Stage.of(design.usable(), sizes, gram(share, device, matrix, false, false), ridge),
                    room);
        } else {
            also.add(absorption.factor(device, factor, ridge, sizes, room));
        }
        return ShortSide.of(device, false, Vectors.of(sizes.length, j -> 1), factor, factor, also);
    }

    private Solved byRows(LinearSystem system, List<Iterate> iterates) {
        return onShares(
                iterates.stream().map(iterate -> job(iterate, system.ridge())).toList(),
                (share, device) -> kept(
                        "factor " + share,
                        Cache.key(design.key(), system.ridge(), true),
                        device,
                        () -> ofRows(share, device, system)));
    }

    /** Columns of very different sizes can make independent rows look dependent, so the rank is then found with unit ones. */
    private ShortSide ofRows(int share, Device device, LinearSystem system) {
        double[] scales = system.unscaled();
        StagedFactor ridged = system.ridge() > 0 ? rowFactor(share, device, scales, false, system.ridge()) : null;
        StagedFactor rows = rowFactor(share, device, scales, false, 0);
        if (rows.nullity() > (design.intercept ? 1 : 0) && !system.evenNorms()) {
            StagedFactor scaled = rowFactor(share, device, system.unitScales(), true, 0);
            boolean better = scaled.nullity() < rows.nullity();
            (better ? rows : scaled).close();
            rows = better ? scaled : rows;
            scales = better && ridged == null ? system.unitScales() : scales;
        }
        return ShortSide.of(device, true, scales, requireNonNullElse(ridged, rows), rows, List.of());
    }

    private StagedFactor rowFactor(int share, Device device, double[] scales, boolean scaled, double ridge) {
        CentredMatrix matrix = scaled ? design.scaled(scales) : design.centred();
        int[] rows = ShortSide.chosen(matrix, true);
        DeviceMatrix gram = gram(share, device, matrix, true, scaled);
        double[] squares = Vectors.scatter(device.algebra().diagonal(gram), rows, matrix.rows());
        double common = Vectors.squaredNorm(Vectors.times(design.centres, scales));
        double[] sizes = Vectors.of(squares.length, i -> {
            double size = Math.sqrt(Math.max(0, squares[i]) + 2 * common * Math.pow(design.root(i), 2) + ridge);
            return size > 0 ? size : 1;
        });
        Factoring cost = design.factoring(device, true);
        StagedFactor.Stage first = StagedFactor.Stage.of(rows, sizes, gram, ridge);
        return new StagedFactor(device, Normal.of(matrix.transposed(), ridge), sizes, sizes)
                .factor(List.of(), first, cost.room() - 0.8 * cost.bytes())
                .withDamping(first);
    }
}
