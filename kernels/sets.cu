// Working sets: their choice, their columns, and the way from them back to whole vectors.
#include "common.cuh"

constexpr int HALVINGS = 24;

KERNEL best_scores(int rows, int width, int lanes, const double *scores, double *best) {
  int groups = lanes / width;
  FOR_EACH(item, (int64)rows * groups) {
    double highest = -1;
    for (int lane = 0; lane < width; lane++) {
      double score = scores[item * width + lane];
      highest = score > highest ? score : highest;
    }
    best[item % groups * rows + item / groups] = highest;
  }
}

// Each thread of a block gives a count, and learns the sum over the threads before it and over them all.
struct Prefix {
  int before, total;
};

__device__ inline Prefix prefixSum(int own) {
  constexpr int RUN = 16;
  __shared__ int counts[THREADS], runs[THREADS / RUN + 1];
  counts[threadIdx.x] = own;
  __syncthreads();
  if (threadIdx.x < THREADS / RUN) {
    int sum = 0;
    for (int k = RUN * threadIdx.x; k < RUN * (int)(threadIdx.x + 1); k++) {
      int count = counts[k];
      counts[k] = sum;
      sum += count;
    }
    runs[threadIdx.x + 1] = sum;
  }
  __syncthreads();
  if (threadIdx.x == 0) {
    runs[0] = 0;
    for (int k = 1; k <= THREADS / RUN; k++) {
      runs[k] += runs[k - 1];
    }
  }
  __syncthreads();
  Prefix prefix{runs[threadIdx.x / RUN] + counts[threadIdx.x], runs[THREADS / RUN]};
  __syncthreads();
  return prefix;
}

// The rows are dealt out to a block's threads in runs, so that what they find keeps its order.
__device__ inline int64 shareOf(int rows, int thread) { return (int64)rows * thread / THREADS; }

__device__ inline Prefix countWithin(int rows, const double *scores, double low, double high) {
  int count = 0;
  for (int64 j = shareOf(rows, threadIdx.x); j < shareOf(rows, threadIdx.x + 1); j++) {
    count += scores[j] > low && scores[j] <= high;
  }
  return prefixSum(count);
}

// Gives the rows whose scores lie within a range the places from `first` on, up to `limit`. Returns the next place.
__device__ inline int listWithin(int rows, const double *scores, double low, double high, int first, int limit,
                                 int width, int64 lanes, double *output) {
  Prefix found = countWithin(rows, scores, low, high);
  int place = first + found.before;
  for (int64 j = shareOf(rows, threadIdx.x); j < shareOf(rows, threadIdx.x + 1) && place < limit; j++) {
    if (scores[j] > low && scores[j] <= high) {
      for (int lane = 0; lane < width; lane++) {
        output[place * lanes + lane] = j;
      }
      place++;
    }
  }
  return smaller(limit, first + found.total);
}

// A block chooses for one group. CpuChoose takes the same steps.
KERNEL choose_rows(int rows, int width, int lanes, const double *best, int least, int size, double *output,
                   double *members) {
  const double *scores = best + (int64)blockIdx.x * rows;
  double *own = output + blockIdx.x * width;
  int count = countWithin(rows, scores, 1.5, 3).total;
  int limit = (int)smaller<int64>(size, larger<int64>(least, 2LL * count));
  double low = -0.5, high = countWithin(rows, scores, low, 3).total <= limit ? low : 2.5;
  for (int k = 0; k < HALVINGS && high > low; k++) {
    double middle = (low + high) / 2;
    (countWithin(rows, scores, middle, 3).total <= limit ? high : low) = middle;
  }
  int next = listWithin(rows, scores, high, 3, 0, limit, width, lanes, own);
  next = listWithin(rows, scores, low, high, next, limit, width, lanes, own);
  for (int64 k = (int64)next * width + threadIdx.x; k < (int64)size * width; k += THREADS) {
    own[k / width * lanes + k % width] = -1;
  }
  for (int lane = threadIdx.x; lane < width; lane += THREADS) {
    members[blockIdx.x * width + lane] = count;
  }
}

KERNEL scatter_rows(int64 count, int lanes, const double *values, const double *rowNumbers, int rows, double *to) {
  FOR_EACH(k, count) {
    double row = rowNumbers[k];
    if (row >= 0 && row < rows) {
      to[(int64)row * lanes + k % lanes] = values[k];
    }
  }
}

// Each group's chosen columns over some rows: centred, scaled, and times the roots of the weights of its middle lane. A
// thread takes one column through a few rows.
template <class T>
__device__ void gatherSets(int64 top, int64 height, const real *matrix, int64 columns, int size, int width, int lanes,
                           const double *chosen, const double *centres, const double *units, const double *weights,
                           T *panel) {
  constexpr int RUN = 8;
  int64 runs = (height + RUN - 1) / RUN;
  FOR_EACH(item, runs * size * (lanes / width)) {
    int64 k = item % size, first = item / size % runs * RUN, group = item / size / runs;
    int64 lane = group * width + width / 2, column = (int64)chosen[k * lanes + lane];
    double centre = centres[k * lanes + lane], unit = units[k * lanes + lane];
    for (int64 row = first; row < smaller(height, first + RUN); row++) {
      double value = column < 0 ? centre : column == columns ? 1 : matrix[(top + row) * columns + column];
      panel[(group * height + row) * size + k] = T(sqrt(weights[(top + row) * lanes + lane]) * (value - centre) * unit);
    }
  }
}

KERNEL gather_sets(int64 top, int64 height, const real *matrix, int64 columns, int size, int width, int lanes,
                   const double *chosen, const double *centres, const double *units, const double *weights,
                   double *panel) {
  gatherSets(top, height, matrix, columns, size, width, lanes, chosen, centres, units, weights, panel);
}

KERNEL gather_sets_single(int64 top, int64 height, const real *matrix, int64 columns, int size, int width, int lanes,
                          const double *chosen, const double *centres, const double *units, const double *weights,
                          float *panel) {
  gatherSets(top, height, matrix, columns, size, width, lanes, chosen, centres, units, weights, panel);
}

// A block lists one lane's non-zeros. The request has each lane and where its list starts. All the rows' numbers follow
// all the values.
KERNEL pack_non_zeros(int rows, int lanes, const double *block, const double *request, int length, double *packed) {
  const double *own = block + (int)request[2 * blockIdx.x];
  int count = 0;
  for (int64 j = shareOf(rows, threadIdx.x); j < shareOf(rows, threadIdx.x + 1); j++) {
    count += own[j * lanes] != 0;
  }
  int64 place = (int64)request[2 * blockIdx.x + 1] + prefixSum(count).before;
  for (int64 j = shareOf(rows, threadIdx.x); j < shareOf(rows, threadIdx.x + 1); j++) {
    if (own[j * lanes] != 0) {
      if (place >= 0 && place < length) {
        packed[place] = own[j * lanes];
        ((int *)(packed + length))[place] = (int)j;
      }
      place++;
    }
  }
}
