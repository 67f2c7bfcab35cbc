package dev.reprise.solve.linear;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Cache;
import dev.reprise.device.CentredMatrix;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Resident;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Shares;
import dev.reprise.engine.Watch;
import dev.reprise.matrix.Vectors;
import dev.reprise.method.ConditionEstimate;
import dev.reprise.solve.Context;
import dev.reprise.solve.Factoring;
import dev.reprise.solve.Iterate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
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

    /** Returns false if the factor turned out not to fit, or the user asked for an end. The iterates are then where they were. */
    boolean solve(
            LinearSystem system,
            List<Iterate> iterates,
            @Nullable Absorption absorption,
            Consumer<ShortSide> alsoWith) {
        try {
            if (!system.wide()) {
                byColumns(system.ridge(), iterates, absorption, alsoWith);
                return true;
            }
            // The rows' factor has to keep the columns' sizes, which can put it beyond double precision.
            boolean least = byRows(system, iterates, alsoWith);
            List<Iterate> open = iterates.stream()
                    .filter(iterate -> iterate.ending == Ending.STALLED && (!least || iterate.certificate > tolerance))
                    .toList();
            if (!open.isEmpty()
                    && !system.evenNorms()
                    && context.routes()
                            .factors(
                                    design.factoring(context.device(), false),
                                    design.shape(context.device()),
                                    open.size())) {
                byColumns(system.ridge(), open, null, side -> {});
            } else if (!least) {
                context.remarks().note(ScaledIteration.MAY_NOT_BE_LEAST);
            }
            return true;
        } catch (Watch.Stopped | StagedFactor.NoRoom given) {
            return false;
        }
    }

    /** Solves the ridges that one eigendecomposition serves, each of which has an iterate for every target. Returns those. */
    BitSet bySpectrum(double[] ridges, List<List<Iterate>> iterates, BiConsumer<ShortSide, BitSet> alsoWith) {
        boolean ofRows = design.wide();
        CentredMatrix matrix = design.centred();
        BitSet served = new BitSet();
        int targets = design.targets.length;
        try {
            onShares(ridges.length * targets, (share, shares, device) -> {
                ShortSide side = kept(
                        "spectrum " + share,
                        design.key(),
                        device,
                        () -> ShortSide.spectral(device, matrix, ofRows, gram(share, device, matrix, ofRows, false)));
                int[] own = IntStream.range(0, ridges.length)
                        .filter(r -> side.serves(ridges[r]))
                        .toArray();
                List<Refinement.Job> jobs = Shares.places(own.length * targets, shares, share)
                        .mapToObj(k -> new Refinement.Job(
                                iterates.get(own[k / targets]).get(k % targets),
                                design.targets[k % targets],
                                ridges[own[k / targets]]))
                        .toList();
                new Refinement(context, matrix, design.norms, side, tolerance).solve(device, jobs);
                if (share == 0) {
                    Arrays.stream(own).forEach(served::set);
                    alsoWith.accept(side, served);
                }
            });
        } catch (Watch.Stopped given) {
            served.clear();
        }
        return served;
    }

    private interface ShareJob {
        void run(int share, int shares, Device device);
    }

    private void onShares(int jobs, ShareJob job) {
        int shares = Math.min(context.device().members(), jobs);
        Shares.onEach(context.device(), shares, (share, device) -> {
            job.run(share, shares, device);
            return share;
        });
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

    private void refine(int share, int shares, Device device, ShortSide side, double ridge, List<Iterate> iterates) {
        new Refinement(context, design.centred(), design.norms, side, tolerance)
                .solve(
                        device,
                        Shares.places(iterates.size(), shares, share)
                                .mapToObj(iterates::get)
                                .map(iterate -> new Refinement.Job(iterate, design.targets[iterate.problem], ridge))
                                .toList());
        condition.atLeast(1 / side.smallestPivot());
    }

    private void byColumns(
            double ridge, List<Iterate> iterates, @Nullable Absorption absorption, Consumer<ShortSide> alsoWith) {
        onShares(iterates.size(), (share, shares, device) -> {
            ShortSide side = kept(
                    "factor " + share,
                    Cache.key(design.key(), ridge, false),
                    device,
                    () -> ofColumns(share, device, ridge, absorption));
            refine(share, shares, device, side, ridge, iterates);
            StagedFactor factor = requireNonNull(side.factor());
            List<Iterate> open = Shares.places(iterates.size(), shares, share)
                    .mapToObj(iterates::get)
                    .filter(iterate -> iterate.certificate > tolerance)
                    .toList();
            double[] weakest = open.isEmpty() ? null : factor.weakest();
            open.forEach(iterate -> iterate.weakest = weakest);
            if (share == 0
                    && factor.nullity() > 0
                    && design.usable().length - factor.nullity() < design.largestRank()) {
                context.remarks()
                        .note(design.labels.dependence(factor.dependent())
                                + ", so the answer is the one of least norm");
            }
            if (share == 0) {
                alsoWith.accept(side);
            }
        });
    }

    private ShortSide ofColumns(int share, Device device, double ridge, @Nullable Absorption absorption) {
        CentredMatrix matrix = design.centred();
        double[] sizes = design.sizes(ridge);
        StagedFactor factor = new StagedFactor(device, matrix, ridge, sizes, design.givenSizes());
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

    /** Returns whether the answers have the least norm. */
    private boolean byRows(LinearSystem system, List<Iterate> iterates, Consumer<ShortSide> alsoWith) {
        boolean[] least = new boolean[1];
        onShares(iterates.size(), (share, shares, device) -> {
            ShortSide side = kept(
                    "factor " + share,
                    Cache.key(design.key(), system.ridge(), true),
                    device,
                    () -> ofRows(share, device, system));
            refine(share, shares, device, side, system.ridge(), iterates);
            if (share == 0) {
                least[0] = Arrays.equals(side.scales(), system.unscaled());
                alsoWith.accept(side);
            }
        });
        return least[0];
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
        return new StagedFactor(device, matrix.transposed(), ridge, sizes, sizes)
                .factor(List.of(), first, cost.room() - 0.8 * cost.bytes())
                .withDamping(first);
    }
}
