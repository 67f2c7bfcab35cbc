// What cuBLAS leaves to do of a Cholesky factor and of an eigendecomposition. Square matrices are stored by rows.
#include "common.cuh"

KERNEL copy_rows(int64 rows, int count, const double *from, int64 fromStride, double *to, int64 toStride) {
  FOR_EACH(k, rows * count) { to[k / count * toStride + k % count] = from[k / count * fromStride + k % count]; }
}

KERNEL mirror_lower(int64 size, double *square) {
  FOR_EACH(k, size * size) {
    if (k % size > k / size) {
      square[k] = square[k % size * size + k / size];
    }
  }
}

KERNEL scale_square(int64 size, const double *square, const double *scales, const double *shifts, double *out) {
  FOR_EACH(k, size * size) {
    int64 i = k / size, j = k % size;
    out[k] = square[k] * scales[i] * scales[j] + (i == j ? shifts[i] : 0);
  }
}

// Factors a diagonal block in shared memory. Its side is fixed, and cuBLAS does the work that grows with the matrix.
KERNEL factor_block(int count, double *block, int64 stride, const double *floors, double leftOut) {
  constexpr int SIDE = 64;
  __shared__ double rest[SIDE][SIDE + 1];
  int i = threadIdx.x % SIDE, share = threadIdx.x / SIDE;
  for (int k = share; k <= i && i < count; k += THREADS / SIDE) {
    rest[i][k] = block[i * stride + k];
  }
  for (int j = 0; j < count; j++) {
    __syncthreads();
    if (i >= j && i < count) {
      double pivot = rest[j][j] > floors[j] ? sqrt(rest[j][j]) : leftOut, entry = rest[i][j] / pivot;
      if (share == 0) {
        block[i * stride + j] = i == j ? pivot : entry;
      }
      for (int k = j + 1 + share; k <= i; k += THREADS / SIDE) {
        rest[i][k] -= entry * (rest[k][j] / pivot);
      }
    }
  }
}

KERNEL start_rotations(int64 size, const double *square, double *rotated, double *vectors) {
  FOR_EACH(k, size * size) {
    rotated[k] = square[k % size > k / size ? k % size * size + k / size : k];
    vectors[k] = k / size == k % size;
  }
}

// A side of a pair in a round-robin tournament. Where the size is odd, one column meets a column that does not exist.
__device__ inline int64 player(int size, int turn, int pair, int side) {
  int others = (size + 1) / 2 * 2 - 1;
  return side == 0 ? (turn + pair) % others : pair == 0 ? others : (turn + others - pair) % others;
}

// The cosine and sine that zero each pair's entry, unless it is negligible.
KERNEL find_rotations(int size, int turn, const double *square, double negligible, double *rotations, double *moved) {
  FOR_EACH(pair, (size + 1) / 2) {
    int64 p = player(size, turn, pair, 0), q = player(size, turn, pair, 1);
    double tangent = 0;
    if (q < size && fabs(square[p * size + q]) > negligible) {
      double ratio = (square[q * size + q] - square[p * size + p]) / (2 * square[p * size + q]);
      tangent = (ratio < 0 ? -1 : 1) / (fabs(ratio) + sqrt(1 + ratio * ratio));
      moved[pair] = 1;
    }
    double cosine = 1 / sqrt(1 + tangent * tangent);
    rotations[2 * pair] = cosine;
    rotations[2 * pair + 1] = cosine * tangent;
  }
}

// Rotates the four entries where two pairs cross: first as rows, and then as columns.
__device__ inline void rotate(int size, double *square, int64 p, int64 q, double rowCosine, double rowSine, int64 r,
                              int64 s, double cosine, double sine) {
  double pr = square[p * size + r], ps = s < size ? square[p * size + s] : 0;
  double qr = q < size ? square[q * size + r] : 0, qs = q < size && s < size ? square[q * size + s] : 0;
  double upperLeft = rowCosine * pr - rowSine * qr, upperRight = rowCosine * ps - rowSine * qs;
  double lowerLeft = rowSine * pr + rowCosine * qr, lowerRight = rowSine * ps + rowCosine * qs;
  bool zeroed = p == r && rowSine != 0;
  square[p * size + r] = cosine * upperLeft - sine * upperRight;
  if (s < size) {
    square[p * size + s] = zeroed ? 0 : sine * upperLeft + cosine * upperRight;
  }
  if (q < size) {
    square[q * size + r] = zeroed ? 0 : cosine * lowerLeft - sine * lowerRight;
  }
  if (q < size && s < size) {
    square[q * size + s] = sine * lowerLeft + cosine * lowerRight;
  }
}

KERNEL apply_rotations(int size, int turn, const double *rotations, double *square, double *vectors) {
  int64 pairs = (size + 1) / 2;
  FOR_EACH(k, pairs * pairs) {
    int down = k / pairs, across = k % pairs;
    int64 p = player(size, turn, down, 0), q = player(size, turn, down, 1);
    int64 r = player(size, turn, across, 0), s = player(size, turn, across, 1);
    double cosine = rotations[2 * across], sine = rotations[2 * across + 1];
    rotate(size, square, p, q, rotations[2 * down], rotations[2 * down + 1], r, s, cosine, sine);
    rotate(size, vectors, p, q, 1, 0, r, s, cosine, sine);
  }
}
