// Gives each row the sum, or the largest, of its run. Runs have `length` rows, or are rows with equal `keys` if that is
// 0. A thread takes a stretch of rows in one lane, and the runs that cross its ends are joined afterwards.
#include "common.cuh"

// The totals of a stretch's first piece of a run and of its last, and whether those are one.
struct Ends {
  double first, last, whole;
};

struct Runs {
  int64 rows, lanes;
  const real *keys;
  int length;

  // Whether a row is in the run of the one before it.
  __device__ bool goesOn(int64 row, int64 lane) const {
    return row > 0 && row < rows &&
           (length > 0 ? row % length != 0 : keys[row * lanes + lane] == keys[(row - 1) * lanes + lane]);
  }
};

// `ends` is null where no run crosses from one stretch to the next.
KERNEL combine_runs(int64 rows, int lanes, int stretch, const real *keys, int length, int largest, Ends *ends,
                    real *out, const real *values) {
  Runs runs{rows, lanes, keys, length};
  FOR_EACH(item, (rows + stretch - 1) / stretch * lanes) {
    int64 lane = item % lanes, top = item / lanes * stretch, bottom = smaller(rows, top + stretch);
    double first = 0, total = 0, pieces = 0;
    for (int64 row = top; row < bottom; pieces++) {
      int64 end = row + 1;
      for (total = values[row * lanes + lane]; end < bottom && runs.goesOn(end, lane); end++) {
        total = combine(largest, total, values[end * lanes + lane]);
      }
      first = row == top ? total : first;
      for (; row < end; row++) {
        out[row * lanes + lane] = (real)total;
      }
    }
    if (ends) {
      ends[item].first = first, ends[item].last = total, ends[item].whole = pieces == 1;
    }
  }
}

// The total of the run that crosses into a stretch. Its pieces are taken from the top, so that all its rows agree.
__device__ inline double crossing(const Runs &runs, int stretch, bool largest, const Ends *ends, int64 into,
                                  int64 lane) {
  int64 k = into - 1;
  while (ends[k * runs.lanes + lane].whole != 0 && runs.goesOn(k * stretch, lane)) {
    k--;
  }
  double total = ends[k * runs.lanes + lane].last;
  do {
    total = combine(largest, total, ends[++k * runs.lanes + lane].first);
  } while (ends[k * runs.lanes + lane].whole != 0 && runs.goesOn((k + 1) * stretch, lane));
  return total;
}

KERNEL join_runs(int64 rows, int lanes, int stretch, const real *keys, int length, int largest, const Ends *ends,
                 real *out) {
  Runs runs{rows, lanes, keys, length};
  FOR_EACH(item, (rows + stretch - 1) / stretch * lanes) {
    int64 lane = item % lanes, top = item / lanes * stretch, bottom = smaller(rows, top + stretch);
    if (runs.goesOn(top, lane)) {
      double total = crossing(runs, stretch, largest, ends, item / lanes, lane);
      for (; top < bottom && runs.goesOn(top, lane); top++) {
        out[top * lanes + lane] = (real)total;
      }
    }
    if (top < bottom && runs.goesOn(bottom, lane)) {
      double total = crossing(runs, stretch, largest, ends, item / lanes + 1, lane);
      for (; top < bottom && runs.goesOn(bottom, lane); bottom--) {
        out[(bottom - 1) * lanes + lane] = (real)total;
      }
    }
  }
}
