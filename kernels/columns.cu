// Gathers a working set's columns.
#include "common.cuh"

// From a dense matrix, stored by rows.
KERNEL gather_columns(int64 rows, const real *matrix, int64 columns, const int *chosen, int count, real *out) {
  FOR_EACH(k, rows * count) { out[k] = entry(matrix, columns, k / count, chosen[k % count]); }
}

// The same from chosen rows, less each column's centre, times its scale and each row's root of its weight, and in
// double precision: a panel of a Gram matrix's factor.
KERNEL gather_centred(int64 rows, const int *places, const double *roots, const real *matrix, int64 columns,
                      const int *chosen, int count, const double *centres, const double *scales, double *out) {
  FOR_EACH(k, rows * count) {
    out[k] = roots[k / count] * scales[k % count] *
             (entry(matrix, columns, places[k / count], chosen[k % count]) - centres[k % count]);
  }
}

// So many whole rows from the top one on, in double precision.
KERNEL widen_rows(int64 top, int64 rows, const real *matrix, int64 columns, double *out) {
  FOR_EACH(k, rows * columns) { out[k] = entry(matrix, columns, top + k / columns, k % columns); }
}

// From compressed columns. A block copies a column at a time.
KERNEL gather_compressed(int count, const int *chosen, const int *offsets, const int *indices, const real *values,
                         const int *newOffsets, int *newIndices, real *newValues) {
  for (int64 column = blockIdx.x; column < count; column += gridDim.x) {
    int64 shift = (int64)offsets[chosen[column]] - newOffsets[column];
    for (int64 k = (int64)newOffsets[column] + threadIdx.x; k < newOffsets[column + 1]; k += THREADS) {
      newIndices[k] = indices[k + shift];
      newValues[k] = values[k + shift];
    }
  }
}
