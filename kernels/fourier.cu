// The discrete Fourier transform of any length, by Stockham's method: one step for each factor of the length.
#include "common.cuh"

// Along the middle axis of complex values laid out as [outer][length][inner][real, imaginary][lanes]. It joins `radix`
// transforms of the length `done` into each longer one. `roots` holds the cosine and sine of each 2πk/length, and
// `sign` is -1 going forward.
KERNEL transform_axis(int64 outer, int length, int64 inner, int lanes, int done, int radix, const double *roots,
                      double sign, const real *in, real *out) {
  FOR_EACH(item, outer * length * inner * lanes) {
    int64 pixel = item / lanes, lane = item % lanes;
    int place = (int)(pixel / inner % length), joined = done * radix;
    int source = place / joined * done + place % done, frequency = place % joined * (length / joined);
    const real *value = in + 2 * (pixel + (source - place) * inner) * lanes + lane;
    double re = 0, im = 0;
    for (int k = 0, turn = 0; k < radix; k++, value += 2 * inner * lanes * (length / radix)) {
      double cosine = roots[2 * turn], sine = sign * roots[2 * turn + 1];
      re += value[0] * cosine - value[lanes] * sine;
      im += value[0] * sine + value[lanes] * cosine;
      turn += turn + frequency < length ? frequency : frequency - length;
    }
    out[2 * pixel * lanes + lane] = (real)(re / sqrt((double)radix));
    out[(2 * pixel + 1) * lanes + lane] = (real)(im / sqrt((double)radix));
  }
}
