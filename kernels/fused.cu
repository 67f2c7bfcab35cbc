// The parts of a fused pass. A pass's own kernel is a list of these operations, one for each step that a method
// recorded, inside the loop of a Tile and followed by its reductions. PassKernel.java writes it.
#ifndef REPRISE_FUSED
#define REPRISE_FUSED
#include "common.cuh"

// The soft threshold: the prox map of the L1 norm.
template <class T> __device__ T shrink(T v, T threshold) { return v - smaller(larger(v, -threshold), threshold); }

// The projection onto a box.
template <class T> __device__ T clamp(T v, T lower, T upper) { return smaller(larger(v, lower), upper); }

// A step of momentum.
template <class T> __device__ T extrapolate(T v, T previous, T weight) { return (v - previous) * weight + v; }

// An empty vector normalises to itself.
template <class T> __device__ T divide(T a, T b) { return b == 0 ? T(0) : a / b; }

template <class T> __device__ T choose(T test, T positive, T otherwise) { return test > 0 ? positive : otherwise; }

// A thread's share of a block of lanes. Threads take the lanes of a row and then the next row, which is the order of
// memory, and each keeps to one lane. The grid's second axis counts groups of THREADS lanes.
struct Tile {
  int width, height, rowInTile, lane;
  bool active;

  __device__ explicit Tile(int lanes) {
    width = lanes < THREADS ? lanes : THREADS;
    height = THREADS / width;
    rowInTile = threadIdx.x / width;
    lane = blockIdx.y * THREADS + threadIdx.x % width;
    active = rowInTile < height && lane < lanes;
  }

  __device__ int64 firstRow() const { return (int64)blockIdx.x * height + rowInTile; }
  __device__ int64 rowStep() const { return (int64)gridDim.x * height; }

  // Combines each lane's values by a tree of fixed shape. Every thread must call it.
  __device__ void reduce(bool largest, double value, double *partials) const {
    __shared__ double values[THREADS];
    values[threadIdx.x] = value;
    for (int count = height; count > 1; count = (count + 1) / 2) {
      __syncthreads();
      int half = (count + 1) / 2;
      if (rowInTile + half < count) {
        value = combine(largest, value, values[threadIdx.x + half * width]);
        values[threadIdx.x] = value;
      }
    }
    if (active && rowInTile == 0) {
      partials[(int64)lane * gridDim.x + blockIdx.x] = value;
    }
    __syncthreads();
  }
};
#endif
