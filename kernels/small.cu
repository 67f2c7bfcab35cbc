// Lanes that each have a small matrix of their own. Such a batch has tens of thousands of them, side by side.
#include "common.cuh"

// Result m of a lane is the sum over k of matrix[m * next + k * step] * vector[k].
KERNEL lane_product(int lanes, int results, int terms, int next, int step, const double *matrix, const double *vector,
                    double *out) {
  FOR_EACH(item, (int64)results * lanes) {
    int64 lane = item % lanes, first = item / lanes * next;
    double sum = 0;
    for (int64 k = 0; k < terms; k++) {
      sum += matrix[(first + k * step) * lanes + lane] * vector[k * lanes + lane];
    }
    out[item] = sum;
  }
}

KERNEL lane_gram(int lanes, int rows, int columns, const double *matrix, const double *weights, double *out) {
  FOR_EACH(item, (int64)columns * columns * lanes) {
    int64 lane = item % lanes, i = item / lanes / columns, j = item / lanes % columns;
    if (j <= i) {
      double sum = 0;
      for (int64 k = 0; k < rows; k++) {
        sum += matrix[(k * columns + i) * lanes + lane] * weights[k * lanes + lane] *
               matrix[(k * columns + j) * lanes + lane];
      }
      out[item] = out[(j * columns + i) * lanes + lane] = sum;
    }
  }
}

constexpr double LEAST_LANE_PIVOT = 1e-11, LEAST_VIOLATION = 1e-12;

// One lane's vector.
struct Lane {
  double *values;
  int64 lanes;

  __device__ double &operator[](int64 k) const { return values[k * lanes]; }
  __device__ Lane from(int64 k) const { return {values + k * lanes, lanes}; }
};

// As CpuLaneSolve. Its work is bounded by the most unknowns that such a lane may have, whatever the rows.
struct SmallSolver {
  int size, count;
  Lane hessian, y, l1, l2, lower, upper, gradient, members, inverse, step, factor;

  __device__ bool isInside(int j) const { return y[j] > lower[j] && y[j] < upper[j] && (y[j] != 0 || l1[j] == 0); }

  __device__ static double dot(Lane a, Lane b, int length) {
    double sum = 0;
    for (int k = 0; k < length; k++) {
      sum += a[k] * b[k];
    }
    return sum;
  }

  __device__ double makeFactor() {
    double weakest = 1;
    count = 0;
    for (int j = 0; j < size && weakest > LEAST_LANE_PIVOT; j++) {
      if (isInside(j)) {
        Lane row = factor.from(count * size);
        for (int k = 0; k < count; k++) {
          row[k] = hessian[j * size + (int)members[k]] - dot(factor.from(k * size), row, k);
        }
        double diagonal = hessian[j * size + j] + l2[j], pivot = diagonal;
        for (int k = 0; k < count; k++) {
          double scaled = row[k] * inverse[k];
          pivot -= scaled * row[k];
          row[k] = scaled;
        }
        step[count] = -gradient[j] - l2[j] * y[j] - (y[j] > 0 ? l1[j] : -l1[j]) - dot(row, step, count);
        weakest = smaller(weakest, pivot / diagonal);
        inverse[count] = 1 / pivot;
        members[count++] = j;
      }
    }
    return weakest;
  }

  __device__ double pieceEnd(int j, double direction) const {
    double bound = direction > 0 ? upper[j] : lower[j];
    return l1[j] > 0 && y[j] * direction < 0 && y[j] * bound <= 0 ? 0 : bound;
  }

  __device__ bool descend() {
    double length = 1;
    int blocking = -1;
    for (int k = count - 1; k >= 0; k--) {
      double move = step[k] * inverse[k];
      for (int i = k + 1; i < count; i++) {
        move -= factor[i * size + k] * step[i];
      }
      step[k] = move;
      double room = pieceEnd((int)members[k], move) - y[(int)members[k]];
      if (fabs(room) < length * fabs(move)) {
        length = room / move;
        blocking = k;
      }
    }
    for (int j = 0; j < size && (blocking >= 0 || count < size); j++) {
      double sum = 0;
      for (int k = 0; k < count; k++) {
        sum += hessian[j * size + (int)members[k]] * step[k];
      }
      gradient[j] += length * sum;
    }
    for (int k = 0; k < count; k++) {
      int j = (int)members[k];
      y[j] = k == blocking ? pieceEnd(j, step[k]) : y[j] + length * step[k];
    }
    return blocking < 0;
  }

  __device__ bool admit() {
    bool moved = false;
    for (int j = 0; j < size && count < size; j++) {
      if (!isInside(j)) {
        double pushed = y[j] * hessian[j * size + j] - gradient[j], excess = fabs(pushed) - l1[j];
        double best =
            excess > LEAST_VIOLATION * l1[j] ? (pushed > 0 ? excess : -excess) / (hessian[j * size + j] + l2[j]) : 0;
        best = smaller(larger(best, lower[j]), upper[j]);
        double change = best - y[j];
        if (fabs(change) > LEAST_VIOLATION * fabs(y[j])) {
          y[j] = best;
          for (int i = 0; i < size; i++) {
            gradient[i] += change * hessian[j * size + i];
          }
          moved = true;
        }
      }
    }
    return moved;
  }
};

KERNEL lane_solve(int lanes, int size, double *hessian, double *scratch, double *output, double *weakest,
                  const double *point, const double *gradient, double *l1, double *l2, double *lower, double *upper) {
  FOR_EACH(lane, lanes) {
    Lane own{scratch + lane, lanes};
    SmallSolver solver{size,
                       0,
                       {hessian + lane, lanes},
                       {output + lane, lanes},
                       {l1 + lane, lanes},
                       {l2 + lane, lanes},
                       {lower + lane, lanes},
                       {upper + lane, lanes},
                       own,
                       own.from(size),
                       own.from(2 * size),
                       own.from(3 * size),
                       own.from(4 * size)};
    for (int64 j = 0; j < size; j++) {
      solver.y[j] = point[j * lanes + lane];
      solver.gradient[j] = gradient[j * lanes + lane];
    }
    double least = 0;
    for (int turn = 0; turn < 4 * size + 20; turn++) {
      double pivot = solver.makeFactor();
      if (!(pivot > LEAST_LANE_PIVOT)) {
        break;
      }
      if (solver.descend() && !solver.admit()) {
        least = pivot;
        break;
      }
    }
    weakest[lane] = least;
  }
}
