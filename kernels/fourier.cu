// The discrete Fourier transform of any length, as a product with its matrix.
#include "common.cuh"

// Along the middle axis of complex values laid out as [outer][length][inner][real, imaginary][lanes].
// `roots` holds the cosine and sine of each 2πk/length, over the root of the length; `sign` is -1 going forward.
KERNEL transform_axis(int64 outer, int length, int64 inner, int lanes, const double *roots, double sign, const real *in,
                      real *out) {
  FOR_EACH(item, outer * length * inner * lanes) {
    int64 pixel = item / lanes, lane = item % lanes;
    int frequency = (int)(pixel / inner % length);
    const real *value = in + 2 * (pixel - frequency * inner) * lanes + lane;
    double re = 0, im = 0;
    for (int k = 0, turn = 0; k < length; k++, value += 2 * inner * lanes) {
      double cosine = roots[2 * turn], sine = sign * roots[2 * turn + 1];
      re += value[0] * cosine - value[lanes] * sine;
      im += value[0] * sine + value[lanes] * cosine;
      turn += turn + frequency < length ? frequency : frequency - length;
    }
    out[2 * pixel * lanes + lane] = (real)re;
    out[(2 * pixel + 1) * lanes + lane] = (real)im;
  }
}
