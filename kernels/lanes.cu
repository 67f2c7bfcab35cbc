// Work on whole lanes: restarts, the end of a reduction, and transfers.
#include "common.cuh"

constexpr int MAX_LANES = 4096;
constexpr int KEEP = -1;
constexpr int WARP = 32;

// Column c of `to` becomes column source[c] of `from`, or zero if that is below KEEP. The two may be the same block,
// so whole rows pass through shared memory.
KERNEL move_lanes(int64 rows, const real *from, int fromLanes, real *to, int toLanes, const double *source) {
  __shared__ real carried[MAX_LANES];
  int height = toLanes < 4 * THREADS ? 4 * THREADS / toLanes : 1;
  for (int64 first = (int64)blockIdx.x * height; first < rows; first += (int64)gridDim.x * height) {
    int count = (int)smaller<int64>(height, rows - first) * toLanes;
    for (int k = threadIdx.x; k < count; k += THREADS) {
      int lane = (int)source[k % toLanes];
      if (lane != KEEP) {
        carried[k] = lane < 0 ? 0 : from[(first + k / toLanes) * fromLanes + lane];
      }
    }
    __syncthreads();
    for (int k = threadIdx.x; k < count; k += THREADS) {
      if ((int)source[k % toLanes] != KEEP) {
        to[first * toLanes + k] = carried[k];
      }
    }
  }
}

// Each lane goes to the column of a store that it names, unless that is negative.
KERNEL keep_lanes(int64 rows, const real *from, int lanes, real *store, int columns, const double *column) {
  FOR_EACH(k, rows * lanes) {
    int named = (int)column[k % lanes];
    if (named >= 0) {
      store[k / lanes * columns + named] = from[k];
    }
  }
}

// Ends a pass's reductions. One warp combines the `blocks` partial results of one reduction and lane, in a fixed
// order. Bit r of `largest` says whether reduction r is a maximum.
KERNEL fold(const double *partials, int blocks, int lanes, int reductions, int largest, double *fields) {
  int64 item = ((int64)blockIdx.x * THREADS + threadIdx.x) / WARP;
  if (item >= (int64)lanes * reductions) {
    return;
  }
  bool maximum = largest >> (item / lanes) & 1;
  double value = neutral(maximum);
  for (int k = threadIdx.x % WARP; k < blocks; k += WARP) {
    value = combine(maximum, value, partials[item * blocks + k]);
  }
  for (int distance = WARP / 2; distance > 0; distance /= 2) {
    value = combine(maximum, value, __shfl_down_sync(0xffffffffu, value, distance));
  }
  if (threadIdx.x % WARP == 0) {
    fields[item] = value;
  }
}

// Spreads rows of `count` values over as many neighbouring lanes.
KERNEL write_lanes(int64 rows, int count, const double *packed, real *block, int lanes) {
  FOR_EACH(k, rows * count) { block[k / count * lanes + k % count] = (real)packed[k]; }
}

KERNEL read_lanes(int64 rows, int count, double *packed, const real *block, int lanes) {
  FOR_EACH(k, rows * count) { packed[k] = block[k / count * lanes + k % count]; }
}

// Adds so many arrays, which lie one after another, in their order.
KERNEL add_parts(int64 count, int parts, const real *values, real *sums) {
  FOR_EACH(k, count) {
    real sum = 0;
    for (int part = 0; part < parts; part++) {
      sum += values[part * count + k];
    }
    sums[k] = sum;
  }
}
