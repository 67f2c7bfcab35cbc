// Each column's weighted mean and spread over the rows outside each fold. Sums are taken about a value of the column
// itself, so a large mean causes no cancellation and a constant column has no spread at all.
#include "common.cuh"

constexpr double SMALLEST_SAFE_SUM = 1e-280;

// Over the stored values that have any weight.
struct Sums {
  double pivot, offsets, squares, sizes, weight, count;

  __device__ void add(double value, double share) {
    double offset = value - pivot;
    offsets += share * offset;
    squares += share * offset * offset;
    sizes += fabs(share * offset);
    weight += share;
    count += share > 0;
  }

  __device__ void store(double *out) const {
    out[0] = pivot, out[1] = offsets, out[2] = squares, out[3] = sizes, out[4] = weight, out[5] = count;
  }
};

// Of the rows outside a fold: the first of the heaviest, how many have any weight, and their total.
enum Summary { HEAVIEST, COUNT, TOTAL };

// Either list may be null.
__device__ inline double weightOf(int64 row, int fold, const double *weights, const int *foldOf) {
  return foldOf && foldOf[row] == fold ? 0 : weights ? weights[row] : 1;
}

// A band of the rows. One that is not the first adds to the sums of those before it.
KERNEL dense_moments(int columns, int folds, int parts, const double *weights, const int *foldOf,
                     const double *summaries, double *sums, int top, int height, const real *matrix) {
  FOR_EACH(item, (int64)columns * folds * parts) {
    int fold = item % folds;
    int64 column = item / folds % columns, part = item / folds / columns;
    const double *old = sums + 6 * item;
    Sums own = top > 0 ? Sums{old[0], old[1], old[2], old[3], old[4], old[5]}
                       : Sums{entry(matrix, columns, (int64)summaries[3 * fold + HEAVIEST], column), 0, 0, 0, 0, 0};
    for (int64 row = top + height * part / parts; row < top + height * (part + 1) / parts; row++) {
      own.add(entry(matrix, columns, row, column), weightOf(row, fold, weights, foldOf));
    }
    own.store(sums + 6 * item);
  }
}

KERNEL sparse_moments(int columns, int folds, int parts, const double *weights, const int *foldOf,
                      const double *summaries, double *sums, const int *offsets, const int *rows,
                      const double *values) {
  FOR_EACH(item, (int64)columns * folds * parts) {
    int fold = item % folds;
    int64 column = item / folds % columns, part = item / folds / columns;
    int64 start = offsets[column], length = offsets[column + 1] - start, found = start;
    int heaviest = (int)summaries[3 * fold + HEAVIEST];
    for (int64 end = start + length; end - found > 1;) {
      int64 middle = (found + end) / 2;
      (rows[middle] <= heaviest ? found : end) = middle;
    }
    Sums own{length > 0 && rows[found] == heaviest ? values[found] : 0, 0, 0, 0, 0, 0};
    for (int64 k = start + length * part / parts; k < start + length * (part + 1) / parts; k++) {
      own.add(values[k], weightOf(rows[k], fold, weights, foldOf));
    }
    own.store(sums + 6 * item);
  }
}

// Adds the parts in order, and then the zeros that are not stored. One more column has a deviation of 1.
KERNEL finish_moments(int columns, int folds, int parts, const double *summaries, const double *sums, double *means,
                      double *squares) {
  int64 cells = (int64)columns * folds;
  FOR_EACH(item, cells + folds) {
    double total = summaries[3 * (item % folds) + TOTAL];
    if (item >= cells) {
      squares[item] = total;
      continue;
    }
    Sums all{sums[6 * item], 0, 0, 0, 0, 0};
    for (const double *part = sums + 6 * item; part < sums + 6 * cells * parts; part += 6 * cells) {
      all.offsets += part[1], all.squares += part[2], all.sizes += part[3], all.weight += part[4], all.count += part[5];
    }
    all.add(0, all.count == summaries[3 * (item % folds) + COUNT] ? 0 : larger(0.0, total - all.weight));
    double mean = all.offsets / (total == 0 ? 1 : total);
    means[item] = all.pivot + mean;
    squares[item] = all.squares < SMALLEST_SAFE_SUM && all.sizes > 0 ? __longlong_as_double(-1LL)
                                                                     : larger(0.0, all.squares - total * mean * mean);
  }
}
