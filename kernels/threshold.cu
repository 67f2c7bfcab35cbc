// The root that projects onto a simplex or an L1 ball.
#include "fused.cu"

// Michelot's method: each lane's threshold rises to the mean excess of its values still above it, until none rises.
// One block takes all the rows of its lanes. `scratch` has room for two numbers a lane.
KERNEL find_threshold(int64 rows, int lanes, const real *values, double total, double *scratch, double *thresholds) {
  __shared__ int rising;
  const Tile tile(lanes);
  double threshold = neutral(true);
  do {
    double sum = 0, count = 0;
    for (int64 row = tile.firstRow(); tile.active && row < rows; row += tile.rowStep()) {
      double value = values[row * lanes + tile.lane];
      sum += value > threshold ? value : 0;
      count += value > threshold;
    }
    tile.reduce(false, sum, scratch);
    if (threadIdx.x == 0) {
      rising = 0;
    }
    tile.reduce(false, count, scratch + lanes);
    if (tile.active && scratch[lanes + tile.lane] > 0) {
      double next = (scratch[tile.lane] - total) / scratch[lanes + tile.lane];
      if (next > threshold) {
        threshold = next;
        rising = 1;
      }
    }
    __syncthreads();
  } while (rising);
  if (tile.active && tile.rowInTile == 0) {
    thresholds[tile.lane] = threshold;
  }
}
