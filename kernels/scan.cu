// Running sums over linked rows. A thread takes a stretch of rows in one lane, and then adds what the earlier
// stretches carry into it.
#include "common.cuh"

struct Order {
  int64 rows;
  const real *links;
  bool reversed;

  __device__ int64 row(int64 step) const { return reversed ? rows - 1 - step : step; }
  __device__ bool goesOn(int64 step) const { return step > 0 && links[reversed ? rows - step : step] != 0; }
};

// A stretch's last sum, and whether that is linked to the stretch before.
struct Carry {
  double sum, linked;
};

KERNEL scan_stretches(int64 rows, int lanes, int stretch, const real *links, int reversed, Carry *carries, real *out,
                      const real *values) {
  Order order{rows, links, reversed != 0};
  FOR_EACH(item, (rows + stretch - 1) / stretch * lanes) {
    int64 lane = item % lanes, first = item / lanes * stretch;
    double sum = 0, linked = 1;
    for (int64 step = first; step < smaller(rows, first + stretch); step++) {
      int64 at = order.row(step) * lanes + lane;
      linked = order.goesOn(step) ? linked : 0;
      sum = (order.goesOn(step) ? sum : 0) + values[at];
      out[at] = (real)sum;
    }
    carries[item].sum = sum, carries[item].linked = linked;
  }
}

KERNEL carry_stretches(int64 rows, int lanes, int stretch, const real *links, int reversed, const Carry *carries,
                       real *out) {
  Order order{rows, links, reversed != 0};
  FOR_EACH(item, (rows + stretch - 1) / stretch * lanes) {
    int64 lane = item % lanes, first = item / lanes * stretch;
    double carried = 0;
    for (int64 earlier = item - lanes; earlier >= 0; earlier -= lanes) {
      carried += carries[earlier].sum;
      if (carries[earlier].linked == 0) {
        break;
      }
    }
    for (int64 step = first; step < smaller(rows, first + stretch) && order.goesOn(step); step++) {
      out[order.row(step) * lanes + lane] += (real)carried;
    }
  }
}
