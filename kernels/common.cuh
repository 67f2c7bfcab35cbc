// What every kernel shares. Compile with -DREAL=float for single precision.
#pragma once

#ifndef REAL
#define REAL double
#endif

typedef REAL real;
typedef long long int64;

// Every kernel is launched with this many threads in a block.
constexpr int THREADS = 256;

#define KERNEL extern "C" __global__ void __launch_bounds__(THREADS, 1)

// A loop over count items, which neighbouring threads take in turn.
#define FOR_EACH(item, count)                                                                                          \
  for (int64 item = (int64)blockIdx.x * THREADS + threadIdx.x; item < (count); item += (int64)gridDim.x * THREADS)

// These two pass a NaN on, as Java's do. fmin and fmax would hide it.
template <class T> __device__ T smaller(T a, T b) { return a < b || a != a ? a : b; }
template <class T> __device__ T larger(T a, T b) { return a > b || a != a ? a : b; }

__device__ inline double combine(bool largest, double a, double b) { return largest ? larger(a, b) : a + b; }

__device__ inline double neutral(bool largest) { return largest ? __longlong_as_double(0xfff0000000000000ULL) : 0.0; }
