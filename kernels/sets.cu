// Working sets: their columns, and the way from them back to whole vectors.
#include "common.cuh"

KERNEL scatter_rows(int64 count, int lanes, const double *values, const double *rowNumbers, int rows, double *to) {
  FOR_EACH(k, count) {
    double row = rowNumbers[k];
    if (row >= 0 && row < rows) {
      to[(int64)row * lanes + k % lanes] = values[k];
    }
  }
}

// Each group's chosen columns over some rows: centred, scaled, and times the roots of the weights of its middle lane. A
// thread takes one column through a few rows.
template <class T>
__device__ void gatherSets(int64 top, int64 height, const real *matrix, int64 columns, int size, int width, int lanes,
                           const double *chosen, const double *centres, const double *units, const double *weights,
                           T *panel) {
  constexpr int RUN = 8;
  int64 runs = (height + RUN - 1) / RUN;
  FOR_EACH(item, runs * size * (lanes / width)) {
    int64 k = item % size, first = item / size % runs * RUN, group = item / size / runs;
    int64 lane = group * width + width / 2, column = (int64)chosen[k * lanes + lane];
    double centre = centres[k * lanes + lane], unit = units[k * lanes + lane];
    for (int64 row = first; row < smaller(height, first + RUN); row++) {
      double value = column < 0 ? centre : column == columns ? 1 : entry(matrix, columns, top + row, column);
      panel[(group * height + row) * size + k] = T(sqrt(weights[(top + row) * lanes + lane]) * (value - centre) * unit);
    }
  }
}

KERNEL gather_sets(int64 top, int64 height, const real *matrix, int64 columns, int size, int width, int lanes,
                   const double *chosen, const double *centres, const double *units, const double *weights,
                   double *panel) {
  gatherSets(top, height, matrix, columns, size, width, lanes, chosen, centres, units, weights, panel);
}

KERNEL gather_sets_single(int64 top, int64 height, const real *matrix, int64 columns, int size, int width, int lanes,
                          const double *chosen, const double *centres, const double *units, const double *weights,
                          float *panel) {
  gatherSets(top, height, matrix, columns, size, width, lanes, chosen, centres, units, weights, panel);
}
