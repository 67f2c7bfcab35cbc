// Lists of rows, in their order: a working set's, and a lane's non-zeros. The grid's second axis counts the lists. Each
// block takes a stretch of the rows and each thread a run of that; one kernel counts, and the next fills the places.
#include "common.cuh"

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

__device__ inline int64 runStart(int rows, int thread) {
  return (int64)rows * (blockIdx.x * THREADS + thread) / (gridDim.x * THREADS);
}

#define FOR_RUN(row, rows)                                                                                             \
  for (int64 row = runStart(rows, threadIdx.x), end = runStart(rows, threadIdx.x + 1); row < end; row++)

// A list has at most THREADS stretches.
__device__ inline void storeCount(int own, int *counts) {
  int total = prefixSum(own).total;
  if (threadIdx.x == 0) {
    counts[blockIdx.y * gridDim.x + blockIdx.x] = total;
  }
}

__device__ inline int firstPlace(int own, const int *counts) {
  int earlier = blockIdx.x == 0
                    ? 0
                    : prefixSum(threadIdx.x < blockIdx.x ? counts[blockIdx.y * gridDim.x + threadIdx.x] : 0).total;
  return earlier + prefixSum(own).before;
}

// The request has each lane and where its list starts.
__device__ inline int countNonZeros(int rows, int lanes, const double *own) {
  int count = 0;
  FOR_RUN(j, rows) { count += own[j * lanes] != 0; }
  return count;
}

KERNEL count_non_zeros(int rows, int lanes, const double *block, const double *request, int *counts) {
  storeCount(countNonZeros(rows, lanes, block + (int)request[2 * blockIdx.y]), counts);
}

// All the rows' numbers follow all the values.
KERNEL pack_non_zeros(int rows, int lanes, const double *block, const double *request, const int *counts, int length,
                      double *packed) {
  const double *own = block + (int)request[2 * blockIdx.y];
  int64 place = (int64)request[2 * blockIdx.y + 1] + firstPlace(countNonZeros(rows, lanes, own), counts);
  FOR_RUN(j, rows) {
    if (own[j * lanes] != 0) {
      if (place >= 0 && place < length) {
        packed[place] = own[j * lanes];
        ((int *)(packed + length))[place] = (int)j;
      }
      place++;
    }
  }
}

// A group's best score in each row becomes a key of three bytes, as in CpuChoose; or -1, if the row is barred.
constexpr int KEY_UNIT = 1 << 22, MEMBER_KEY = 5 * KEY_UNIT / 2;

KERNEL best_scores(int rows, int width, int lanes, const double *scores, int *keys) {
  int groups = lanes / width;
  FOR_EACH(item, (int64)rows * groups) {
    double highest = -1;
    for (int lane = 0; lane < width; lane++) {
      double score = scores[item * width + lane];
      highest = score > highest ? score : highest;
    }
    keys[item % groups * rows + item / groups] = highest < -0.5 ? -1 : (int)((smaller(highest, 2.5) + 1) * KEY_UNIT);
  }
}

// The rows above a group's key are all chosen, and those at it while there is room. It is -1 if there is room for all.
struct Cut {
  int key, above, members, limit;
};

// Counts the next byte of the keys that begin as the cut's does so far.
KERNEL count_digits(int rows, int level, const int *keys, const Cut *cuts, int *histograms) {
  __shared__ int histogram[THREADS];
  histogram[threadIdx.x] = 0;
  __syncthreads();
  int begun = level == 0 ? 0 : cuts[blockIdx.y].key;
  FOR_EACH(j, rows) {
    int key = keys[(int64)blockIdx.y * rows + j];
    if (key >= 0 && key >> (24 - 8 * level) == begun) {
      atomicAdd(histogram + (key >> (16 - 8 * level) & 255), 1);
    }
  }
  __syncthreads();
  if (histogram[threadIdx.x] > 0) {
    atomicAdd(histograms + blockIdx.y * THREADS + threadIdx.x, histogram[threadIdx.x]);
  }
}

// Finds that byte, a thread to each of its values, and empties the histogram.
KERNEL narrow_cut(int level, int least, int size, int *histograms, Cut *cuts) {
  int digit = THREADS - 1 - threadIdx.x, count = histograms[blockIdx.y * THREADS + digit];
  histograms[blockIdx.y * THREADS + digit] = 0;
  Cut cut = level == 0 ? Cut{0, 0, prefixSum(digit >= MEMBER_KEY >> 16 ? count : 0).total, 0} : cuts[blockIdx.y];
  int limit = (int)smaller<int64>(size, larger<int64>(least, 2LL * cut.members));
  Prefix higher = prefixSum(count);
  int above = cut.above + higher.before;
  if (above <= limit && limit < above + count) {
    cuts[blockIdx.y] = {cut.key * THREADS + digit, above, cut.members, limit};
  } else if (threadIdx.x == 0 && cut.above + higher.total <= limit) {
    cuts[blockIdx.y] = {-1, cut.above + higher.total, cut.members, cut.above + higher.total};
  }
}

__device__ inline bool isListed(int key, int cut, bool tied) { return tied ? key == cut && key >= 0 : key > cut; }

__device__ inline int countListed(int rows, const int *keys, int cut, bool tied) {
  int count = 0;
  FOR_RUN(j, rows) { count += isListed(keys[(int64)blockIdx.y * rows + j], cut, tied); }
  return count;
}

// The counts of the ties follow those of the rows above the cuts.
KERNEL count_chosen(int rows, const int *keys, const Cut *cuts, int *counts) {
  for (int tied = 0; tied < 2; tied++) {
    storeCount(countListed(rows, keys, cuts[blockIdx.y].key, tied), counts + tied * gridDim.x * gridDim.y);
  }
}

KERNEL list_chosen(int rows, const int *keys, const Cut *cuts, const int *counts, int size, int width, int lanes,
                   double *output, double *members) {
  Cut cut = cuts[blockIdx.y];
  double *own = output + blockIdx.y * width;
  for (int tied = 0; tied < 2; tied++) {
    int64 place =
        tied * cut.above + firstPlace(countListed(rows, keys, cut.key, tied), counts + tied * gridDim.x * gridDim.y);
    FOR_RUN(j, rows) {
      if (place < cut.limit && isListed(keys[(int64)blockIdx.y * rows + j], cut.key, tied)) {
        for (int lane = 0; lane < width; lane++) {
          own[place * lanes + lane] = j;
        }
        place++;
      }
    }
  }
  FOR_EACH(k, (int64)(size - cut.limit) * width) { own[(cut.limit + k / width) * lanes + k % width] = -1; }
  FOR_EACH(lane, width) { members[blockIdx.y * width + lane] = cut.members; }
}

// The rows in which any of a warp's lanes is not 0, and the product of a dense matrix that reads only their columns.
constexpr int WARP_LANES = 32;

__device__ inline bool isUsed(int64 row, int lanes, const double *block) {
  bool used = false;
  for (int lane = blockIdx.y * WARP_LANES; lane < smaller<int>(lanes, (blockIdx.y + 1) * WARP_LANES); lane++) {
    used |= block[row * lanes + lane] != 0;
  }
  return used;
}

__device__ inline int countUsed(int rows, int lanes, const double *block) {
  int count = 0;
  FOR_RUN(j, rows) { count += isUsed(j, lanes, block); }
  return count;
}

KERNEL count_used(int rows, int lanes, const double *block, int *counts) {
  storeCount(countUsed(rows, lanes, block), counts);
}

KERNEL list_used(int rows, int lanes, const double *block, const int *counts, int *lists, int *lengths) {
  int place = firstPlace(countUsed(rows, lanes, block), counts);
  FOR_RUN(j, rows) {
    if (isUsed(j, lanes, block)) {
      lists[(int64)blockIdx.y * rows + place++] = (int)j;
    }
  }
  if (blockIdx.x == gridDim.x - 1 && threadIdx.x == THREADS - 1) {
    lengths[blockIdx.y] = place;
  }
}

// A thread takes one lane through a few rows, so a warp fetches each of the matrix's values once.
KERNEL gather_product(int64 rows, const real *matrix, int64 columns, int lanes, const double *block, const int *lists,
                      const int *lengths, double *out) {
  constexpr int RUN = 4;
  FOR_EACH(item, (rows + RUN - 1) / RUN * lanes) {
    int64 lane = item % lanes, first = item / lanes * RUN;
    double sums[RUN] = {};
    for (int k = 0, length = lengths[lane / WARP_LANES]; k < length; k++) {
      int64 column = lists[lane / WARP_LANES * columns + k];
      double value = block[column * lanes + lane];
      for (int r = 0; r < RUN && value != 0; r++) {
        sums[r] += value * entry(matrix, columns, smaller(first + r, rows - 1), column);
      }
    }
    for (int r = 0; r < RUN && first + r < rows; r++) {
      out[(first + r) * lanes + lane] = sums[r];
    }
  }
}
