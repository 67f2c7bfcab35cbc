// The root that projects onto a simplex or an L1 ball, by Michelot's method: each lane's threshold rises to the mean
// excess of its values still above it, until it rises no more.
#include "fused.cu"

// Each block's sum and count of the values above the threshold, for the lanes that are `open`.
__device__ inline void sumAbove(const Tile &tile, int64 rows, int lanes, const real *values, bool open,
                                double threshold, double *partials) {
  double sum = 0, count = 0;
  for (int64 row = tile.firstRow(); open && row < rows; row += tile.rowStep()) {
    double value = values[row * lanes + tile.lane];
    sum += value > threshold ? value : 0;
    count += value > threshold;
  }
  tile.reduce(false, sum, partials);
  tile.reduce(false, count, partials + (int64)lanes * gridDim.x);
}

// Long vectors take their first steps on many blocks, each as this kernel, `fold`, and the next.
KERNEL sum_above(int64 rows, int lanes, const real *values, int first, const double *thresholds, const int *rising,
                 double *partials) {
  const Tile tile(lanes);
  bool open = tile.active && (first || rising[tile.lane]);
  sumAbove(tile, rows, lanes, values, open, open && !first ? thresholds[tile.lane] : neutral(true), partials);
}

KERNEL raise_threshold(int lanes, double total, int first, const double *sums, double *thresholds, int *rising) {
  FOR_EACH(lane, lanes) {
    double old = first ? neutral(true) : thresholds[lane], next = (sums[lane] - total) / sums[lanes + lane];
    rising[lane] = sums[lanes + lane] > 0 && next > old;
    thresholds[lane] = rising[lane] ? next : old;
  }
}

// A block takes all the steps of short vectors, and any that long ones still need; `rising` is null for the former.
// `sums` has room for two numbers a lane.
KERNEL find_threshold(int64 rows, int lanes, const real *values, double total, const int *rising, double *sums,
                      double *thresholds) {
  __shared__ int risen;
  const Tile tile(lanes);
  bool open = tile.active && (!rising || rising[tile.lane]);
  double threshold = tile.active && rising ? thresholds[tile.lane] : neutral(true);
  if (threadIdx.x == 0) {
    risen = 0;
  }
  int seen;
  do {
    __syncthreads();
    seen = risen;
    sumAbove(tile, rows, lanes, values, open, threshold, sums);
    double next = open && sums[lanes + tile.lane] > 0 ? (sums[tile.lane] - total) / sums[lanes + tile.lane] : threshold;
    open = next > threshold;
    if (open) {
      threshold = next;
      atomicAdd(&risen, 1);
    }
    __syncthreads();
  } while (risen != seen);
  if (tile.active && tile.rowInTile == 0) {
    thresholds[tile.lane] = threshold;
  }
}
