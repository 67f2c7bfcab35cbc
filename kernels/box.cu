// Minimises a quadratic within bounds by Lawson and Hanson's method, a block to a lane. CpuBoxStep takes the same
// steps. Every thread follows the scalars, so that all decide alike, and they share out the work on vectors.
#include "common.cuh"

constexpr double LEAST_PIVOT = 1e-11;
constexpr double LEAST_SLOPE = 1e-15;

#define FOR_SHARE(k, from, to) for (int k = (from) + threadIdx.x; k < (to); k += blockDim.x)

// The members are the unknowns inside their bounds. Their block of G is R'R, and R' whitened = -gradient on them. Each
// method ends with a barrier.
struct ActiveSet {
  int size, count;
  const double *gram, *terms;
  double *x, *gradient, *members, *whitened, *direction, *inward, *rest, *factors;

  // Column k of R.
  __device__ double *factor(int k) const { return factors + (int64)k * size; }

  __device__ bool add(int j) {
    double squares = gram[(int64)j * size + j] + terms[3 * j + 2], slope = -gradient[j];
    FOR_SHARE(k, 0, count) { rest[k] = gram[(int64)j * size + (int)members[k]]; }
    for (int k = 0; k < count; k++) {
      __syncthreads();
      double entry = rest[k] / factor(k)[k];
      squares -= entry * entry;
      slope -= entry * whitened[k];
      FOR_SHARE(i, k + 1, count) { rest[i] -= entry * factor(i)[k]; }
    }
    __syncthreads();
    FOR_SHARE(k, 0, count) { factor(count)[k] = rest[k] / factor(k)[k]; }
    if (threadIdx.x == 0) {
      factor(count)[count] = sqrt(squares);
      whitened[count] = slope / sqrt(squares);
      members[count] = j;
      inward[j] = 0;
    }
    count++;
    __syncthreads();
    return squares > LEAST_PIVOT;
  }

  // Sets the direction to the inverse of R times a vector.
  __device__ void substituteBack(const double *given) {
    FOR_SHARE(k, 0, count) { rest[k] = given[k]; }
    for (int k = count - 1; k >= 0; k--) {
      __syncthreads();
      double move = rest[k] / factor(k)[k];
      FOR_SHARE(i, 0, k) { rest[i] -= move * factor(k)[i]; }
    }
    __syncthreads();
    FOR_SHARE(k, 0, count) { direction[k] = rest[k] / factor(k)[k]; }
    __syncthreads();
  }

  __device__ void remove(int position) {
    count--;
    if (threadIdx.x == 0) {
      int j = (int)members[position];
      inward[j] = direction[position] > 0 ? -1 : 1;
      x[j] = terms[3 * j + (direction[position] > 0)];
      for (int k = position; k < count; k++) {
        members[k] = members[k + 1];
      }
    }
    FOR_SHARE(i, 0, count + 1) {
      for (int k = larger(position, i - 1); k < count; k++) {
        factor(k)[i] = factor(k + 1)[i];
      }
    }
    for (int k = position; k < count; k++) {
      __syncthreads();
      double length = sqrt(factor(k)[k] * factor(k)[k] + factor(k)[k + 1] * factor(k)[k + 1]);
      double cosine = factor(k)[k] / length, sine = factor(k)[k + 1] / length;
      __syncthreads();
      FOR_SHARE(i, k, count + 1) {
        double *row = i < count ? factor(i) : whitened, upper = row[k];
        row[k] = cosine * upper + sine * row[k + 1];
        row[k + 1] = cosine * row[k + 1] - sine * upper;
      }
    }
    __syncthreads();
  }

  // Moves toward the members' minimiser, and returns whether no bound was in the way.
  __device__ bool descend() {
    substituteBack(whitened);
    double length = 1;
    int blocking = -1;
    for (int k = count - 1; k >= 0; k--) {
      int j = (int)members[k];
      double room = terms[3 * j + (direction[k] > 0)] - x[j];
      if (fabs(room) < length * fabs(direction[k])) {
        length = room / direction[k];
        blocking = k;
      }
    }
    __syncthreads();
    FOR_SHARE(i, 0, size) {
      double sum = gradient[i];
      for (int k = 0; k < count; k++) {
        int j = (int)members[k];
        sum += length * direction[k] * (gram[(int64)j * size + i] + (i == j ? terms[3 * j + 2] : 0));
      }
      gradient[i] = sum;
    }
    FOR_SHARE(k, 0, count) {
      x[(int)members[k]] += length * direction[k];
      whitened[k] *= 1 - length;
    }
    __syncthreads();
    if (blocking >= 0) {
      remove(blocking);
    }
    return blocking < 0;
  }

  __device__ bool solve() {
    double scale = 0;
    FOR_SHARE(j, 0, size) { inward[j] = (int)(x[j] < terms[3 * j + 1]) - (int)(x[j] > terms[3 * j]); }
    __syncthreads();
    for (int j = 0; j < size; j++) {
      scale = larger(scale, fabs(x[j]) + fabs(gradient[j]));
      if (inward[j] == 0 && x[j] > terms[3 * j] && !add(j)) {
        return false;
      }
    }
    for (int steps = 0; steps < 10 * size + 10; steps++) {
      if (descend()) {
        int worst = -1;
        double steepest = -LEAST_SLOPE * scale;
        for (int j = 0; j < size; j++) {
          if (inward[j] * gradient[j] < steepest) {
            steepest = inward[j] * gradient[j];
            worst = j;
          }
        }
        if (worst < 0 || !add(worst)) {
          return worst < 0;
        }
      }
    }
    return false;
  }

  // As in LINPACK: signs that make the substitution grow, and then one step of inverse iteration.
  __device__ double weakest() {
    double before = 0, after = 0;
    FOR_SHARE(k, 0, count) { rest[k] = 0; }
    for (int k = 0; k < count; k++) {
      __syncthreads();
      double entry = (rest[k] > 0 ? -1 - rest[k] : 1 - rest[k]) / factor(k)[k];
      before += entry * entry;
      FOR_SHARE(i, k, k + 1) { whitened[i] = entry; }
      FOR_SHARE(i, k + 1, count) { rest[i] += entry * factor(i)[k]; }
    }
    __syncthreads();
    substituteBack(whitened);
    for (int k = 0; k < count; k++) {
      after += direction[k] * direction[k];
    }
    return count == 0 ? 1 : before / after;
  }
};

KERNEL box_step(int size, int lanes, const double *gram, const double *terms, const double *point,
                const double *gradient, double *scratch, double *output, double *weakest) {
  int64 lane = blockIdx.x;
  double *own = scratch + lane * (size + 7) * size;
  ActiveSet set{size,
                0,
                gram,
                terms,
                own,
                own + size,
                own + 2 * size,
                own + 3 * size,
                own + 4 * size,
                own + 5 * size,
                own + 6 * size,
                own + 7 * size};
  FOR_SHARE(j, 0, size) {
    set.x[j] = point[(int64)j * lanes + lane];
    set.gradient[j] = gradient[(int64)j * lanes + lane];
  }
  double least = set.solve() ? set.weakest() : 0;
  FOR_SHARE(j, 0, size) { output[(int64)j * lanes + lane] = set.x[j]; }
  if (threadIdx.x == 0) {
    weakest[lane] = least;
  }
}
