package dev.reprise.device.cpu;

import dev.reprise.device.Block;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.HostFunction;
import dev.reprise.device.SetGrams;
import dev.reprise.device.Stage;
import dev.reprise.device.Workers;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** Each group's Gram matrix, by rows. They are always in double precision. */
record CpuSetGrams(int rows, double[][][] values, Kernels kernels) implements SetGrams, CpuOperator {
    @Override
    public IntConsumer product(Stage.Product stage, double[] input, double[] output, int lanes, Workers on) {
        int width = lanes / values.length;
        double[][] packed = new double[on.count()][rows * width + Kernels.SLACK];
        double[][] images = new double[on.count()][rows * width + Kernels.SLACK];
        Workers alone = new Workers(1);
        IntConsumer[][] products = new IntConsumer[on.count()][values.length];
        Workers.Task multiply = (group, worker) -> {
            if (products[worker][group] == null) {
                products[worker][group] = new CpuDense(new DenseMatrix(values[group], rows), kernels, alone)
                        .product(
                                new Stage.Product(this, false, stage.input(), stage.output(), false, false),
                                packed[worker],
                                images[worker],
                                width,
                                alone);
            }
            for (int row = 0; row < rows; row++) {
                System.arraycopy(input, row * lanes + group * width, packed[worker], row * width, width);
            }
            products[worker][group].accept(width);
            for (int row = 0; row < rows; row++) {
                System.arraycopy(images[worker], row * width, output, row * lanes + group * width, width);
            }
        };
        return active -> on.run(values.length, multiply);
    }

    void fill(Stage.FillGrams stage, double[][] memory, int lanes) {
        int width = lanes / values.length;
        DeviceMatrix matrix = stage.matrix();
        for (int group = 0; group < values.length; group++) {
            int lane = group * width + width / 2;
            Function<Block, double[]> own = block -> HostFunction.lane(memory[block.id()], block.rows(), lanes, lane);
            double[] columns = own.apply(stage.columns());
            double[] centres = own.apply(stage.centres());
            double[] units = own.apply(stage.units());
            double[] weights = own.apply(stage.weights());
            int[] places = IntStream.range(0, rows)
                    .filter(k -> columns[k] >= 0 && columns[k] < matrix.columns())
                    .toArray();
            int[] chosen = Arrays.stream(places).map(k -> (int) columns[k]).toArray();
            double[][] gram = values[group];
            Arrays.stream(gram).forEach(row -> Arrays.fill(row, 0));
            double[][] products = chosen.length == 0
                    ? new double[0][]
                    : matrix.gram(chosen, Vectors.pick(centres, places), 0, weights);
            for (int i = 0; i < places.length; i++) {
                for (int j = 0; j <= i; j++) {
                    gram[places[i]][places[j]] = products[i][j] * units[places[i]] * units[places[j]];
                    gram[places[j]][places[i]] = gram[places[i]][places[j]];
                }
            }
            IntStream.range(0, rows).filter(k -> columns[k] == matrix.columns()).forEach(ones -> {
                Moments moments = Moments.of(
                        CpuAlgebra.host(matrix),
                        IntStream.range(0, matrix.rows()).toArray(),
                        weights);
                double value = (1 - centres[ones]) * units[ones];
                gram[ones][ones] = moments.weight() * value * value;
                for (int k : places) {
                    gram[ones][k] =
                            moments.weight() * value * (moments.means()[(int) columns[k]] - centres[k]) * units[k];
                    gram[k][ones] = gram[ones][k];
                }
            });
        }
    }
}
