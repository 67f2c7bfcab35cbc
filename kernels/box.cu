// Minimises a quadratic within bounds by Lawson and Hanson's method, a thread to a lane. CpuBoxStep takes the same
// steps.
#include "common.cuh"

constexpr double LEAST_PIVOT = 1e-11;
constexpr double LEAST_SLOPE = 1e-15;

// One lane's vector, where the lanes lie side by side.
struct Strided {
  double *values;
  int64 lanes;
  __device__ double &operator[](int64 k) const { return values[k * lanes]; }
  __device__ Strided from(int64 k) const { return {values + k * lanes, lanes}; }
};

// The members are the unknowns inside their bounds. Their block of G is R'R, and R' whitened = -gradient on them.
struct ActiveSet {
  int size, count;
  const double *gram, *terms;
  Strided x, gradient, members, whitened, direction, inward, factors;

  // Column k of R.
  __device__ Strided factor(int k) const { return factors.from((int64)k * size); }

  __device__ static double dot(Strided a, Strided b, int length) {
    double sum = 0;
    for (int k = 0; k < length; k++) {
      sum += a[k] * b[k];
    }
    return sum;
  }

  __device__ bool add(int j) {
    Strided row = factor(count);
    for (int k = 0; k < count; k++) {
      row[k] = (gram[(int64)j * size + (int)members[k]] - dot(factor(k), row, k)) / factor(k)[k];
    }
    double squares = gram[(int64)j * size + j] + terms[3 * j + 2] - dot(row, row, count);
    row[count] = sqrt(squares);
    whitened[count] = (-gradient[j] - dot(row, whitened, count)) / row[count];
    members[count++] = j;
    inward[j] = 0;
    return squares > LEAST_PIVOT;
  }

  __device__ void substituteBack() {
    for (int k = count - 1; k >= 0; k--) {
      double move = direction[k] /= factor(k)[k];
      for (int i = 0; i < k; i++) {
        direction[i] -= move * factor(k)[i];
      }
    }
  }

  __device__ void remove(int position) {
    int j = (int)members[position];
    inward[j] = direction[position] > 0 ? -1 : 1;
    x[j] = terms[3 * j + (direction[position] > 0)];
    count--;
    for (int k = position; k < count; k++) {
      members[k] = members[k + 1];
      for (int i = 0; i <= k + 1; i++) {
        factor(k)[i] = factor(k + 1)[i];
      }
    }
    for (int k = position; k < count; k++) {
      double length = sqrt(factor(k)[k] * factor(k)[k] + factor(k)[k + 1] * factor(k)[k + 1]);
      double cosine = factor(k)[k] / length, sine = factor(k)[k + 1] / length;
      for (int i = k; i <= count; i++) {
        Strided row = i < count ? factor(i) : whitened;
        double upper = row[k];
        row[k] = cosine * upper + sine * row[k + 1];
        row[k + 1] = cosine * row[k + 1] - sine * upper;
      }
    }
  }

  // Moves toward the members' minimiser, and returns whether no bound was in the way.
  __device__ bool descend() {
    for (int k = 0; k < count; k++) {
      direction[k] = whitened[k];
    }
    substituteBack();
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
    for (int k = 0; k < count; k++) {
      int j = (int)members[k];
      double move = length * direction[k];
      x[j] += move;
      whitened[k] *= 1 - length;
      for (int i = 0; i < size; i++) {
        gradient[i] += move * (gram[(int64)j * size + i] + (i == j ? terms[3 * j + 2] : 0));
      }
    }
    if (blocking >= 0) {
      remove(blocking);
    }
    return blocking < 0;
  }

  __device__ bool solve() {
    double scale = 0;
    for (int j = 0; j < size; j++) {
      scale = larger(scale, fabs(x[j]) + fabs(gradient[j]));
      inward[j] = (int)(x[j] < terms[3 * j + 1]) - (int)(x[j] > terms[3 * j]);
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
    for (int k = 0; k < count; k++) {
      double sum = dot(factor(k), direction, k);
      direction[k] = (sum > 0 ? -1 - sum : 1 - sum) / factor(k)[k];
    }
    double before = dot(direction, direction, count);
    substituteBack();
    return count == 0 ? 1 : before / dot(direction, direction, count);
  }
};

KERNEL box_step(int size, int lanes, const double *gram, const double *terms, const double *point,
                const double *gradient, double *scratch, double *output, double *weakest) {
  FOR_EACH(lane, lanes) {
    Strided own{scratch + lane, lanes};
    ActiveSet set{size,
                  0,
                  gram,
                  terms,
                  {output + lane, lanes},
                  own,
                  own.from(size),
                  own.from(2 * size),
                  own.from(3 * size),
                  own.from(4 * size),
                  own.from(5 * size)};
    for (int64 j = 0; j < size; j++) {
      set.x[j] = point[j * lanes + lane];
      set.gradient[j] = gradient[j * lanes + lane];
    }
    weakest[lane] = set.solve() ? set.weakest() : 0;
  }
}
