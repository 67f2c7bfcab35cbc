package dev.reprise.device;

import dev.reprise.matrix.Matrix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Records a round. It means what the calls say in their order; {@link Fusion} merges them into few passes. */
public final class Steps {
    private final List<Block> blocks = new ArrayList<>();
    private final List<Field> fields = new ArrayList<>();
    private final Map<Object, Block> sharedByIdentity = new IdentityHashMap<>();
    private final Map<Block, double[][]> contents = new LinkedHashMap<>();
    private final List<Stage> moves = new ArrayList<>();
    private final List<List<Stage>> phases = new ArrayList<>();
    private final List<Stage> recorded = new ArrayList<>();
    private final List<IntConsumer> presets = new ArrayList<>();
    private Fusion fusion = new Fusion();
    private boolean single;
    private boolean fewNonZeros;

    /** Lets the products recorded from now on round to single precision. */
    public void allowSingle() {
        single = true;
    }

    /** Says that the vectors which matrices multiply from now on will be mostly zeros. Their transposes' need not be. */
    public void expectFewNonZeros() {
        fewNonZeros = true;
    }

    /** A vector for every lane, kept between rounds. */
    public Block state(int rows) {
        return block(Block.Kind.STATE, rows, 0);
    }

    /** Room for a fixed number of vectors. */
    public Block store(int rows, int columns) {
        return block(Block.Kind.STORE, rows, columns);
    }

    /** A store that outlasts the batch, as a vector for every lane. The batch must have its width, and always run at it. */
    public Block shared(Store store) {
        return sharedByIdentity.computeIfAbsent(
                store, unused -> add(new Block(blocks.size(), Block.Kind.STATE, store.rows(), 0, store)));
    }

    /** The same as a fixed number of vectors. */
    public Block table(Store store) {
        return sharedByIdentity.computeIfAbsent(
                store, unused -> add(new Block(blocks.size(), Block.Kind.STORE, store.rows(), store.columns(), store)));
    }

    /** Ends a phase: a part of the round that {@link Batch#run(int, int[])} may repeat or skip. */
    public void endPhase() {
        phases.add(lastPhase());
        recorded.clear();
        fusion = new Fusion();
    }

    private List<Stage> lastPhase() {
        return Stream.concat(recorded.stream(), fusion.stages().stream()).toList();
    }

    /** Records what {@code body} does once, and runs it so many times. */
    public void repeat(int times, Runnable body) {
        recorded.addAll(fusion.stages());
        fusion = new Fusion();
        int first = recorded.size();
        body.run();
        recorded.addAll(fusion.stages());
        fusion = new Fusion();
        List<Stage> once = List.copyOf(recorded.subList(first, recorded.size()));
        IntStream.range(1, times).forEach(turn -> recorded.addAll(once));
    }

    /** A store of these vectors, uploaded once however often it is asked for. */
    public Block constants(double[][] vectors) {
        return shared(vectors, vectors);
    }

    /** One vector that every lane sees. */
    public Expr column(double[] vector) {
        return shared(vector, new double[][] {vector}).pick(Expr.of(0));
    }

    /** For each lane, the vector that it names. One vector, or one number throughout, is recorded as just that. */
    public Expr choice(double[][] vectors, Expr which) {
        double first = vectors[0][0];
        boolean uniform = true;
        for (double[] vector : vectors) {
            for (int j = 0; uniform && j < vector.length; j++) {
                uniform = vector[j] == first;
            }
        }
        return uniform
                ? Expr.of(first)
                : vectors.length == 1 ? column(vectors[0]) : constants(vectors).pick(which);
    }

    /** A field for a {@link #call} to write, or for {@link #set(Field, Expr)}. It starts at 0, and keeps its value between rounds. */
    public Field computed() {
        return field(Field.Kind.COMPUTED);
    }

    /** Sets inputs that never change. {@code preset} is called for each lane, once there are lanes. */
    public void preset(IntConsumer preset) {
        presets.add(preset);
    }

    public Field input() {
        return field(Field.Kind.INPUT);
    }

    public Field host() {
        return field(Field.Kind.HOST);
    }

    public void set(Block block, Expr value) {
        if (value.rows() != 0 && value.rows() != block.rows()) {
            throw new IllegalStateException(value.rows() + " rows stored in a block of " + block.rows());
        }
        fusion.add(Operation.STORE, block.rows(), block, value);
    }

    public void set(Field field, Expr value) {
        fusion.add(Operation.SET, 1, field, value);
    }

    /** Evaluates a formula now, so that it is neither computed again nor changed by later steps. */
    public Block hold(Expr value) {
        if (value instanceof Block block && block.kind() == Block.Kind.TEMPORARY) {
            return block;
        }
        Block held = block(Block.Kind.TEMPORARY, value.rows(), 0);
        set(held, value);
        return held;
    }

    public Field sum(Expr value) {
        return toField(Operation.SUM, Field.Kind.COMPUTED, value);
    }

    public Field largest(Expr value) {
        return toField(Operation.LARGEST, Field.Kind.COMPUTED, value);
    }

    public Expr norm(Expr value) {
        return sum(value.squared()).sqrt();
    }

    /** Evaluates a formula of fields once for each lane. */
    public Field scalar(Expr value) {
        return toField(Operation.SET, Field.Kind.COMPUTED, value);
    }

    /** As {@link #scalar}, and the host reads it after each round. */
    public Field report(Expr value) {
        return toField(Operation.SET, Field.Kind.REPORTED, value);
    }

    /** Adds a {@link Stage.Move}. Moves run first in the round, in the order that they were added. */
    public void move(Block from, Block to, Field source) {
        moves.add(new Stage.Move(from, to, source));
    }

    /** Adds a {@link Stage.Keep}, among the moves. */
    public void keep(Block from, Block store, Field column) {
        moves.add(new Stage.Keep(from, store, column));
    }

    /** Records a {@link Stage.Threshold}. */
    public Field threshold(Expr value, double total) {
        Block input = hold(value);
        Field output = computed();
        fusion.add(new Stage.Threshold(input, total, output), List.of(input), List.of(output));
        return output;
    }

    /** Records a {@link Stage.Choose}. */
    public Stage.Choose choose(Expr scores, int width, int least, int rows) {
        Stage.Choose stage =
                new Stage.Choose(hold(scores), width, least, block(Block.Kind.TEMPORARY, rows, 0), computed());
        fusion.add(stage, List.of(stage.scores()), List.of(stage.output(), stage.members()));
        return stage;
    }

    /** Records a {@link Stage.Scatter}. */
    public void scatter(Expr values, Block rowNumbers, Block to) {
        Block held = values instanceof Block block ? block : hold(values);
        fusion.add(new Stage.Scatter(held, rowNumbers, to), List.of(held, rowNumbers, to), List.of(to));
    }

    /** Records a {@link Stage.FillGrams}. */
    public void fill(SetGrams grams, DeviceMatrix matrix, Block columns, Expr centres, Expr units, Expr weights) {
        Stage.FillGrams stage = new Stage.FillGrams(grams, matrix, columns, hold(centres), hold(units), hold(weights));
        fusion.add(stage, List.of(columns, stage.centres(), stage.units(), stage.weights()), List.of());
    }

    /** Records a {@link Stage.BoxStep}. */
    public Stage.BoxStep boxStep(DeviceMatrix gram, double[][] terms, Expr point, Expr gradient) {
        Stage.BoxStep stage = new Stage.BoxStep(
                gram,
                constants(terms),
                hold(point),
                hold(gradient),
                block(Block.Kind.TEMPORARY, gram.rows(), 0),
                computed());
        fusion.add(stage, List.of(stage.point(), stage.gradient()), List.of(stage.output(), stage.weakest()));
        return stage;
    }

    /** Records a {@link Stage.LaneProduct}. */
    public Block laneProduct(Block matrix, int columns, Stage.LaneForm form, Expr vector) {
        Block input = vector instanceof Block block ? block : hold(vector);
        int rows = switch (form) {
            case TIMES -> matrix.rows() / columns;
            case TRANSPOSED -> columns;
            case GRAM -> columns * columns;
        };
        Block output = block(Block.Kind.TEMPORARY, rows, 0);
        fusion.add(
                new Stage.LaneProduct(matrix, columns, form, input, output), List.of(matrix, input), List.of(output));
        return output;
    }

    /** Records a {@link Stage.LaneSolve}. */
    public Stage.LaneSolve laneSolve(Block hessian, Expr... terms) {
        List<Block> held = Arrays.stream(terms)
                .map(term -> term instanceof Block block ? block : hold(term))
                .toList();
        Stage.LaneSolve stage = new Stage.LaneSolve(
                hessian, held, block(Block.Kind.TEMPORARY, held.get(0).rows(), 0), computed());
        fusion.add(
                stage,
                Stream.concat(Stream.of(hessian), held.stream()).toList(),
                List.of(stage.output(), stage.weakest()));
        return stage;
    }

    /** Records a {@link Stage.Call}, which uses the given fields of the round, and returns its block of so many rows. */
    public Block call(Expr value, int rows, List<Field> reads, List<Field> writes, HostFunction function) {
        return call(
                        List.of(value),
                        new int[] {rows},
                        reads,
                        writes,
                        (in, out, width) -> function.apply(in[0], out[0], width))
                .get(0);
    }

    /** The same with several blocks on each side. */
    public List<Block> call(
            List<Expr> values, int[] rows, List<Field> reads, List<Field> writes, HostFunction.OfBlocks function) {
        List<Block> inputs = values.stream().map(this::hold).toList();
        List<Block> outputs = Arrays.stream(rows)
                .mapToObj(each -> block(Block.Kind.TEMPORARY, each, 0))
                .toList();
        fusion.add(
                new Stage.Call(function, inputs, outputs),
                Stream.<Expr>concat(inputs.stream(), reads.stream()).toList(),
                Stream.<Expr>concat(outputs.stream(), writes.stream()).toList());
        return outputs;
    }

    /** Each row's sum over its run of so many rows. */
    public Block runSums(Expr value, int length) {
        return runs(value, value, length, false);
    }

    /** Each row's sum over the neighbouring rows that have its key. */
    public Block runSums(Expr value, Expr keys) {
        return runs(value, keys, 0, false);
    }

    public Block runLargest(Expr value, int length) {
        return runs(value, value, length, true);
    }

    private Block runs(Expr value, Expr keys, int length, boolean largest) {
        Block input = hold(value);
        Stage.Runs stage = new Stage.Runs(
                input, length > 0 ? input : hold(keys), length, largest, block(Block.Kind.TEMPORARY, input.rows(), 0));
        fusion.add(stage, List.of(input, stage.keys()), List.of(stage.output()));
        return stage.output();
    }

    /** Records a {@link Stage.Scan}. */
    public Block scan(Expr value, double[] links, boolean reversed) {
        Stage.Scan stage = new Stage.Scan(
                hold(value),
                shared(links, new double[][] {links}),
                reversed,
                block(Block.Kind.TEMPORARY, links.length, 0));
        fusion.add(stage, List.of(stage.input()), List.of(stage.output()));
        return stage.output();
    }

    Block product(DeviceOperator matrix, boolean transposed, Expr input, int vectors) {
        if (input.rows() != vectors * (transposed ? matrix.rows() : matrix.columns())) {
            throw new IllegalStateException(input.rows() + " rows against " + matrix.rows() + "×" + matrix.columns());
        }
        Block stored = input instanceof Block block ? block : hold(input);
        Block output = block(Block.Kind.TEMPORARY, vectors * (transposed ? matrix.columns() : matrix.rows()), 0);
        fusion.add(
                new Stage.Product(matrix, transposed, stored, output, single, fewNonZeros && !transposed),
                List.of(stored),
                List.of(output));
        return output;
    }

    public List<Block> blocks() {
        return List.copyOf(blocks);
    }

    public List<Field> fields() {
        return List.copyOf(fields);
    }

    /** A stage that is repeated stands here each time. */
    public List<List<Stage>> phases() {
        List<List<Stage>> all = new ArrayList<>(phases);
        all.add(lastPhase());
        all.set(0, Stream.concat(moves.stream(), all.get(0).stream()).toList());
        return all;
    }

    /** Every phase's. */
    public List<Stage> stages() {
        return phases().stream().flatMap(List::stream).toList();
    }

    /** How many lanes, up to {@code wanted}, fit with {@code extraRows} more values each. At least one is always tried. */
    public int lanesThatFit(Device device, int wanted, int extraRows) {
        long fixed = 0;
        long perLane = Double.BYTES * ((long) fields.size() + extraRows) + device.workBytesPerLane(this);
        int longest = 1;
        for (Block block : blocks) {
            long bytes = block.backing() == null ? (long) Double.BYTES * block.rows() : 0;
            fixed += bytes * block.columns(0);
            perLane += block.kind() == Block.Kind.STORE ? 0 : bytes;
            longest = Math.max(longest, block.rows());
        }
        long fit = Math.min((device.bytesForLanes() - fixed) / Math.max(1, perLane), Matrix.MAX_LENGTH / longest);
        return (int) Math.max(1, Math.min(fit, Math.min(wanted, Batch.MAX_LANES)));
    }

    /** Ends the recording: allocates the lane table and the blocks, and uploads the constants. */
    public Batch open(Device device, int lanes) {
        fields.forEach(field -> field.allocate(lanes));
        presets.forEach(preset -> IntStream.range(0, lanes).forEach(preset));
        Batch batch = device.allocate(this, lanes);
        contents.forEach((block, vectors) -> batch.write(block, 0, vectors));
        return batch;
    }

    private Block shared(Object identity, double[][] vectors) {
        return sharedByIdentity.computeIfAbsent(identity, unused -> {
            Block block = store(vectors[0].length, vectors.length);
            contents.put(block, vectors);
            return block;
        });
    }

    private Field toField(Operation operation, Field.Kind kind, Expr value) {
        if (operation.reduces() == (value.rows() == 0)) {
            throw new IllegalStateException(operation + " of a formula with " + value.rows() + " rows");
        }
        Field field = field(kind);
        fusion.add(operation, Math.max(1, value.rows()), field, value);
        return field;
    }

    private Block block(Block.Kind kind, int rows, int columns) {
        return add(new Block(blocks.size(), kind, rows, columns, null));
    }

    private Block add(Block block) {
        blocks.add(block);
        return block;
    }

    private Field field(Field.Kind kind) {
        fields.add(new Field(kind));
        return fields.get(fields.size() - 1);
    }
}
