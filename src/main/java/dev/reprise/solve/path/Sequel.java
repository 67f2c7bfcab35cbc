package dev.reprise.solve.path;

import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Penalties;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Takes the default path further, a stretch at a time and at its own spacing, for each target whose held-out error still falls at its end. */
final class Sequel {
    private static final int STRETCH = 20;

    private Sequel() {}

    /** It adds at most as many penalties as the path had. */
    static Answer after(RegressionTask task, Answer first, Function<RegressionTask, Answer> solver) {
        Answer answer = first;
        int usual = task.penalties().count();
        for (int length = usual;
                task.penalties().goesOn()
                        && length < 2 * usual
                        && task.context().watch().stop() == null;
                length += STRETCH) {
            BitSet falling = falling(task, answer, length);
            if (falling.isEmpty()) {
                break;
            }
            List<Answer.HeldOut> curves = answer.heldOut();
            double[][] lambdas = IntStream.range(0, task.paths())
                    .mapToObj(path -> next(curves.get(task.place(path, 0)).lambda()))
                    .toArray(double[][]::new);
            // The others take their first penalty again, which costs nothing.
            IntStream.range(0, lambdas.length)
                    .filter(t -> !falling.get(t))
                    .forEach(t -> Arrays.fill(
                            lambdas[t], first.heldOut().get(task.place(t, 0)).lambda()[0]));
            Answer more = solver.apply(new RegressionTask(
                    task.context(),
                    task.rows(),
                    task.labels(),
                    task.model(),
                    task.penalties().counted(STRETCH),
                    lambdas));
            if (task.context().watch().stop() != null) {
                break;
            }
            answer = joined(answer, more, t -> falling.get(task.pathAt(t)));
        }
        return answer;
    }

    private static BitSet falling(RegressionTask task, Answer answer, int length) {
        BitSet falling = new BitSet();
        for (int path = 0; path < Math.min(task.paths(), answer.heldOut().size()); path++) {
            int t = task.place(path, 0);
            Answer.HeldOut own = answer.heldOut().get(t);
            falling.set(
                    path,
                    own.converged()
                            && own.lambda().length == length
                            && answer.solutions()
                                            .get(Arrays.stream(answer.lengths(), 0, t + 1)
                                                            .sum()
                                                    - 1)
                                            .index()
                                            .length
                                    <= task.penalties().mostNonZeros()
                            && Penalties.stillFalls(
                                    Vectors.of(
                                            length,
                                            k -> Arrays.stream(own.losses())
                                                    .mapToDouble(fold -> fold[k])
                                                    .sum()),
                                    task.context().tolerance()));
        }
        return falling;
    }

    private static double[] next(double[] lambdas) {
        double ratio = lambdas.length > 1 ? lambdas[1] / lambdas[0] : 1;
        return Vectors.of(STRETCH, k -> lambdas[lambdas.length - 1] * StrictMath.pow(ratio, k + 1.0));
    }

    private static Answer joined(Answer first, Answer more, IntPredicate taken) {
        List<Answer.Solution> solutions = new ArrayList<>();
        List<Answer.HeldOut> heldOut = new ArrayList<>();
        int[] lengths = first.lengths().clone();
        for (int t = 0, from = 0, next = 0;
                t < lengths.length;
                from += first.lengths()[t], next += more.lengths()[t], t++) {
            int added = taken.test(t) ? more.lengths()[t] : 0;
            solutions.addAll(first.solutions().subList(from, from + lengths[t]));
            solutions.addAll(more.solutions().subList(next, next + added));
            lengths[t] += added;
            heldOut.add(
                    added == 0
                            ? first.heldOut().get(t)
                            : joined(first.heldOut().get(t), more.heldOut().get(t)));
        }
        return new Answer(solutions, heldOut, lengths, first.deviations());
    }

    private static Answer.HeldOut joined(Answer.HeldOut first, Answer.HeldOut more) {
        return new Answer.HeldOut(
                first.target(),
                joined(first.lambda(), more.lambda()),
                IntStream.range(0, first.losses().length)
                        .mapToObj(fold -> joined(first.losses()[fold], more.losses()[fold]))
                        .toArray(double[][]::new),
                first.weights(),
                more.converged(),
                IntStream.range(0, first.models().length)
                        .mapToObj(fold -> Stream.of(first, more)
                                .flatMap(own -> Arrays.stream(own.models()[fold]))
                                .toArray(Answer.Model[]::new))
                        .toArray(Answer.Model[][]::new));
    }

    private static double[] joined(double[] first, double[] more) {
        return DoubleStream.concat(Arrays.stream(first), Arrays.stream(more)).toArray();
    }
}
