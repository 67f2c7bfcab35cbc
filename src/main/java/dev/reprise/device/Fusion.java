package dev.reprise.device;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Puts each recorded statement in the latest pass of its length that it may join without changing its meaning. */
final class Fusion {
    /** Keeps a kernel's arguments and accumulators in registers. */
    private static final int MAX_REDUCTIONS = 8;

    private final List<Group> groups = new ArrayList<>();

    /** Adds a stage that nothing can join. */
    void add(Stage stage, List<? extends Expr> reads, List<? extends Expr> writes) {
        Group group = new Group(0, stage);
        group.reads.addAll(reads);
        group.writes.addAll(writes);
        groups.add(group);
    }

    void add(Operation operation, int rows, Expr target, Expr value) {
        Set<Expr> reads = new HashSet<>();
        Set<Expr> gathers = new HashSet<>();
        collect(value, new HashSet<>(), reads, gathers);
        if (gathers.contains(target)) {
            throw new IllegalStateException("a block cannot be gathered into itself");
        }
        Group home = null;
        for (int g = groups.size() - 1; g >= 0 && home == null; g--) {
            Group group = groups.get(g);
            // Sums and other rows' values are complete only when a pass ends.
            if (group.rows == rows
                    && Collections.disjoint(reads, group.reduced)
                    && Collections.disjoint(gathers, group.writes)
                    && !group.gathers.contains(target)
                    && !(operation.reduces() && group.reduced.size() == MAX_REDUCTIONS)) {
                home = group;
            } else if (!Collections.disjoint(reads, group.writes)
                    || group.reads.contains(target)
                    || group.writes.contains(target)) {
                break;
            }
        }
        if (home == null) {
            home = new Group(rows, null);
            groups.add(home);
        }
        home.reads.addAll(reads);
        home.gathers.addAll(gathers);
        home.write(operation, target, value);
    }

    List<Stage> stages() {
        return groups.stream()
                .<Stage>map(group ->
                        group.whole != null ? group.whole : new Stage.Pass(group.rows, List.copyOf(group.code)))
                .toList();
    }

    private static void collect(Expr value, Set<Expr> seen, Set<Expr> reads, Set<Expr> gathers) {
        if (!(value instanceof Formula formula)) {
            reads.add(value);
        } else if (seen.add(formula)) {
            if (formula.block != null) {
                reads.add(formula.block);
                gathers.add(formula.block);
            }
            for (Expr operand : formula.operands) {
                collect(operand, seen, reads, gathers);
            }
        }
    }

    /** A pass under construction, or a stage of another kind. */
    private static final class Group {
        final int rows;
        final @Nullable Stage whole;
        final Set<Expr> reads = new HashSet<>();
        final Set<Expr> gathers = new HashSet<>();
        final Set<Expr> writes = new HashSet<>();
        final Set<Expr> reduced = new HashSet<>();
        final List<Stage.Instruction> code = new ArrayList<>();
        private final Map<List<Object>, Integer> known = new HashMap<>();

        Group(int rows, @Nullable Stage whole) {
            this.rows = rows;
            this.whole = whole;
        }

        void write(Operation operation, Expr target, Expr value) {
            code.add(instruction(operation, List.of(position(value, new HashMap<>())), 0, target));
            writes.add(target);
            if (operation.reduces()) {
                reduced.add(target);
            }
            known.remove(List.of(target instanceof Block ? Operation.LOAD : Operation.FIELD, List.of(), 0.0, target));
        }

        /** Emits a formula, reusing each instruction that already computes a part of it. */
        private int position(Expr value, Map<Expr, Integer> visited) {
            Integer position = visited.get(value);
            if (position != null) {
                return position;
            }
            if (value instanceof Formula formula) {
                List<Integer> operands = new ArrayList<>();
                for (Expr operand : formula.operands) {
                    operands.add(position(operand, visited));
                }
                position = emit(formula.operation, operands, formula.constant, formula.block);
            } else {
                position = emit(value instanceof Block ? Operation.LOAD : Operation.FIELD, List.of(), 0, value);
            }
            visited.put(value, position);
            return position;
        }

        private int emit(Operation operation, List<Integer> operands, double constant, @Nullable Expr subject) {
            return known.computeIfAbsent(
                    List.of(operation, operands, constant, subject == null ? operation : subject), unused -> {
                        code.add(instruction(operation, operands, constant, subject));
                        return code.size() - 1;
                    });
        }

        private static Stage.Instruction instruction(
                Operation operation, List<Integer> operands, double constant, @Nullable Expr subject) {
            return new Stage.Instruction(
                    operation,
                    operands,
                    constant,
                    subject instanceof Block block ? block : null,
                    subject instanceof Field field ? field : null);
        }
    }
}
