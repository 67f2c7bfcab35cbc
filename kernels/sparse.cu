// A matrix in compressed rows times a block. Every sum has one owner and a fixed order. A short row is one thread's. A
// long one is cut wherever the entries' own numbers pass a multiple of PIECE, and its pieces are summed first.
#include "common.cuh"

constexpr int PIECE = 256;

__device__ inline real sumEntries(int64 from, int64 to, const int *indices, const real *values, const real *x,
                                  int64 lanes) {
  real sum = 0;
  for (int64 k = from; k < to; k++) {
    sum += values[k] * x[indices[k] * lanes];
  }
  return sum;
}

// Each piece's share of the long row that runs into it from before.
KERNEL sum_pieces(int rows, int lanes, const int *offsets, const int *indices, const real *values, const real *x,
                  real *partials) {
  FOR_EACH(item, ((int64)offsets[rows] + PIECE - 1) / PIECE * lanes) {
    int64 start = item / lanes * PIECE;
    int row = 0;
    for (int end = rows; end - row > 1;) {
      int middle = row + (end - row) / 2;
      (offsets[middle] < start ? row : end) = middle;
    }
    int64 stop = offsets[row + 1];
    if (stop - offsets[row] > PIECE) {
      partials[item] = sumEntries(start, smaller(stop, start + PIECE), indices, values, x + item % lanes, lanes);
    }
  }
}

KERNEL sum_rows(int rows, int lanes, const int *offsets, const int *indices, const real *values, const real *x,
                const real *partials, real *out) {
  FOR_EACH(item, (int64)rows * lanes) {
    int64 start = offsets[item / lanes], stop = offsets[item / lanes + 1];
    int64 cut = stop - start > PIECE ? (start / PIECE + 1) * PIECE : stop;
    real sum = sumEntries(start, cut, indices, values, x + item % lanes, lanes);
    for (; cut < stop; cut += PIECE) {
      sum += partials[cut / PIECE * lanes + item % lanes];
    }
    out[item] = sum;
  }
}
