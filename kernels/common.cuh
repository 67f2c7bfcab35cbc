// What every kernel shares. Compile with -DREAL=float for single precision.
#pragma once

#ifndef REAL
#define REAL double
#endif

typedef REAL real;
typedef long long int64;

// The threads in a block. Only a kernel that asks for blockDim is launched with fewer.
constexpr int THREADS = 256;

#define KERNEL extern "C" __global__ void __launch_bounds__(THREADS, 1)

// A loop over count items, which neighbouring threads take in turn.
#define FOR_EACH(item, count)                                                                                          \
  for (int64 item = (int64)blockIdx.x * THREADS + threadIdx.x; item < (count); item += (int64)gridDim.x * THREADS)

// A value of a dense matrix. With CALLS, the matrix holds genotypes as matrix/Genotypes.java has them: the counts of
// its variants and its rows, each variant's fill, any covariates by column, and then the words.
__device__ inline real entry(const real *matrix, int64 columns, int64 row, int64 column) {
#ifdef CALLS
  int64 variants = (int64)matrix[0], rows = (int64)matrix[1];
  const real *fills = matrix + 2, *covariates = fills + variants;
  if (column >= variants) {
    return covariates[(column - variants) * rows + row];
  }
  const unsigned *words = (const unsigned *)(covariates + (columns - variants) * rows);
  unsigned call = words[row / 16 * variants + column] >> 2 * (row % 16) & 3;
  return call == 2 ? fills[column] : (call + 1) / 2;
#else
  return matrix[row * columns + column];
#endif
}

// These two pass a NaN on, as Java's do. fmin and fmax would hide it.
template <class T> __device__ T smaller(T a, T b) { return a < b || a != a ? a : b; }
template <class T> __device__ T larger(T a, T b) { return a > b || a != a ? a : b; }

__device__ inline double combine(bool largest, double a, double b) { return largest ? larger(a, b) : a + b; }

__device__ inline double neutral(bool largest) { return largest ? __longlong_as_double(0xfff0000000000000ULL) : 0.0; }
