package dev.reprise.solve.driver;

import dev.reprise.engine.Ending;
import dev.reprise.engine.Work;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Takes each response's penalties in windows, from the largest down. A window shares one working set of columns and is solved on
 * it; one pass over the whole matrix then certifies all the windows, and shows which columns come next.
 */
public final class PathDriver implements AutoCloseable {
    /** How far below the tolerance the visits go for the sake of free unknowns. */
    private static final double DEEPEST = 1e-5;

    private final PathProblem path;
    private final Workspace workspace;
    private final Workspace.Layout layout;
    private final Finisher finisher;
    private final Horizon horizon;
    private final Deque<List<Integer>> waiting;
    private final SortedMap<Integer, Course> courses = new TreeMap<>();

    /** Those that wait to be finished together. */
    private final List<PathFit> unfinished = new ArrayList<>();

    /** It closes the workspace. Each queue holds a response's problems, from the largest penalty down. */
    public PathDriver(
            PathProblem path, List<List<Integer>> queues, Workspace workspace, Finisher finisher, Horizon horizon) {
        this.horizon = horizon;
        this.path = path;
        this.workspace = workspace;
        this.finisher = finisher;
        layout = workspace.layout();
        waiting = new ArrayDeque<>(queues);
    }

    /** Every fit, as it ends. Closing the stream closes the driver. */
    public Stream<PathFit> fits() {
        return Stream.generate(() -> this)
                .takeWhile(driver -> !isDone())
                .flatMap(driver -> advance().stream())
                .onClose(this::close);
    }

    public boolean isDone() {
        return waiting.isEmpty() && courses.isEmpty();
    }

    /** One visit to every window, and its check. Returns the fits that have ended. */
    public List<PathFit> advance() {
        if (!horizon.isOpen()) {
            waiting.removeIf(queue -> !horizon.wants(queue.get(0)));
            courses.values().removeIf(Course::cutShort);
        }
        if (isDone()) {
            return List.of();
        }
        for (int window = 0; window < layout.windows() && !waiting.isEmpty(); window++) {
            courses.computeIfAbsent(window, number -> new Course(number, waiting.remove()));
        }
        courses.values().forEach(Course::fill);
        Map<Member, Workspace.Visit> visits =
                workspace.propose(courses.values().stream().map(Course::window).toList());
        visits.forEach((member, visit) -> member.spend(visit.work()));
        List<Member> members = courses.values().stream()
                .flatMap(course -> course.members.stream())
                .toList();
        Map<Member, Iterate> leaving = new LinkedHashMap<>();
        workspace.check(members).ifPresent(checks -> {
            path.context.watch().countRound();
            for (int k = 0; k < members.size(); k++) {
                Member member = members.get(k);
                member.learn(checks.get(k));
                member.spend(new Work(0, 0, 2));
                path.context.trace(member.iterate(), List.of());
                outcome(member, visits.getOrDefault(member, Workspace.Visit.NONE))
                        .ifPresent(last -> leaving.put(member, last));
            }
        });
        courses.values().forEach(course -> course.release(leaving));
        courses.values().removeIf(course -> course.members.isEmpty() && course.queue.isEmpty());
        return pass(workspace.take(leaving));
    }

    /** Passes on the fits that have ended, and those that the finisher ends. */
    private List<PathFit> pass(List<PathFit> left) {
        List<PathFit> ended = new ArrayList<>();
        left.forEach(fit -> (fit.iterate().ending() == Ending.OPEN ? unfinished : ended).add(fit));
        boolean stopped = path.context.watch().stop() != null;
        boolean whole = path.context.untilStopped(() -> {
            if (unfinished.size() >= layout.windows() * layout.seats()
                    || courses.isEmpty()
                    || stopped
                    || !horizon.isOpen()) {
                ended.addAll(finisher.finish(List.copyOf(unfinished)));
                unfinished.clear();
            }
            if (stopped) {
                ended.addAll(finisher.giveUp(abandon()));
            }
        });
        if (!whole) {
            // What has been certified stands. The others cannot be measured without reading the matrix again.
            courses.clear();
            waiting.clear();
        }
        return ended;
    }

    /** Every problem that is left, at the last point that was checked. */
    private List<PathFit> abandon() {
        List<PathFit> rest = new ArrayList<>();
        for (Course course : Stream.concat(
                        courses.values().stream(), waiting.stream().map(queue -> new Course(0, queue)))
                .toList()) {
            Map<Member, Iterate> open = new LinkedHashMap<>();
            course.members.forEach(member -> open.put(member, member.iterate()));
            rest.addAll(workspace.take(open));
            course.queue.forEach(
                    problem -> rest.add(new PathFit(new Iterate(problem, course.warm.point(), Evidence.DUALITY_GAP))));
        }
        courses.clear();
        waiting.clear();
        return rest;
    }

    /** The iterate with which a member leaves its window, if it does. One that is still open goes to the finisher. */
    private Optional<Iterate> outcome(Member member, Workspace.Visit visit) {
        Iterate iterate = member.iterate();
        boolean stalled = member.hasStalled(visit, layout.patience());
        if (member.wasRejected()) {
            return Optional.of(iterate).filter(unused -> stalled);
        }
        if (finisher.isUnbounded(member)) {
            return Optional.of(iterate.ended(Ending.UNBOUNDED));
        }
        if (path.tolerance > 0 && iterate.certificate() <= path.tolerance) {
            Optional<Iterate> accepted = accept(member);
            if (accepted.isPresent()) {
                return accepted;
            }
        }
        if (!path.context.allows(iterate)) {
            return Optional.of(path.context.stopped(iterate));
        }
        return Optional.of(iterate).filter(unused -> path.tolerance > 0 && (stalled || finisher.isCheaper(iterate)));
    }

    /** For a member whose gap meets the tolerance. If its free unknowns add too much to that, it aims lower. */
    private Optional<Iterate> accept(Member member) {
        Iterate iterate = member.iterate();
        Finisher.Need need = finisher.need(member.problem());
        if (need != Finisher.Need.EXCESS) {
            return Optional.of(need == Finisher.Need.NOTHING ? iterate.ended(Ending.CONVERGED) : iterate);
        }
        if (iterate.certificate() <= member.aim()) {
            double excess = finisher.excess(member);
            if (iterate.certificate() + excess <= path.tolerance) {
                return Optional.of(
                        iterate.withCertificate(iterate.certificate() + excess).ended(Ending.CONVERGED));
            }
            member.aimAt(iterate.certificate() * Math.min(0.1, path.tolerance / excess / 4));
        }
        return Optional.of(iterate)
                .filter(unused -> member.aim() < DEEPEST * path.tolerance || !path.context.allows(iterate));
    }

    @Override
    public void close() {
        workspace.close();
    }

    /** One response's way down its penalties. */
    private final class Course {
        final Deque<Integer> queue;
        final List<Member> members = new ArrayList<>();

        /** The furthest point so far, and its seat. */
        Anchor warm;

        private int warmSeat = -1;
        private double warmLambda = Double.POSITIVE_INFINITY;
        private final int number;

        Course(int number, List<Integer> own) {
            this.number = number;
            queue = new ArrayDeque<>(own);
            warm = workspace.open(number, path.problems.responseOf()[own.get(0)]);
        }

        /** Drops what lies past the path's end. Returns whether nothing is left. */
        boolean cutShort() {
            queue.removeIf(problem -> !horizon.wants(problem));
            members.removeIf(member -> !horizon.wants(member.problem()));
            return members.isEmpty() && queue.isEmpty();
        }

        void fill() {
            BitSet taken = new BitSet();
            members.forEach(member -> taken.set((member.seat() - number * layout.seats()) / layout.together()));
            for (int place = 0;
                    place < layout.seats()
                            && !queue.isEmpty()
                            && (members.isEmpty() || horizon.isNear(queue.element()));
                    place++) {
                if (!taken.get(place / layout.together())) {
                    int problem = queue.remove();
                    members.add(new Member(
                            number * layout.seats() + place,
                            warmSeat,
                            problem,
                            path.lambda(problem),
                            warm,
                            path.tolerance));
                }
            }
        }

        /** While some members make no progress, they alone choose. Else the violators of smaller penalties could crowd theirs out for good. */
        Workspace.Window window() {
            List<Member> idle = members.stream()
                    .filter(member -> member.idleChecks() > 0 && !member.wasRejected())
                    .toList();
            return new Workspace.Window(number, List.copyOf(members), idle.isEmpty() ? List.copyOf(members) : idle);
        }

        void release(Map<Member, Iterate> leaving) {
            Member last = members.get(members.size() - 1);
            if (path.lambda(last.problem()) <= warmLambda) {
                warmLambda = path.lambda(last.problem());
                warm = last.anchor();
                warmSeat = last.seat();
            }
            if (!finisher.finishes()
                    && members.stream()
                            .map(leaving::get)
                            .anyMatch(left -> left != null && left.ending() == Ending.OPEN)) {
                queue.clear();
            }
            members.removeIf(leaving::containsKey);
        }
    }
}
