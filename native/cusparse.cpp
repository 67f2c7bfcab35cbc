// Stands in for cuSPARSE: compressed rows with 32-bit indices, against blocks stored by rows.
#include "simulator.h"

#include <algorithm>
#include <cstring>
#include <numeric>

using namespace sim;

namespace {

constexpr int STATUS_INVALID_VALUE = 3, STATUS_EXECUTION_FAILED = 6;
constexpr int FLOAT = 0, DOUBLE = 1, INDEX_32 = 2, BY_ROWS = 2, REPEATABLE = 12;

struct Handle : Object {
  Stream *stream = nullptr;
};

size_t sizeOf(int type) {
  require(type == FLOAT || type == DOUBLE, INVALID_VALUE, "the type is not simulated");
  return type == FLOAT ? 4 : 8;
}

struct Compressed {
  int64_t rows, columns, entries;
  int *offsets, *indices;
  void *values;
  int type;

  void judgeRoom(int device) const {
    requireDevice(offsets, 4 * (rows + 1), device);
    requireDevice(indices, 4 * entries, device);
    requireDevice(values, sizeOf(type) * entries, device);
  }

  void judge(int device) const {
    judgeRoom(device);
    require(offsets[0] == 0 && offsets[rows] == entries && std::is_sorted(offsets, offsets + rows + 1), ILLEGAL_ADDRESS,
            "the row offsets are wrong");
    require(std::all_of(indices, indices + entries, [&](int j) { return j >= 0 && j < columns; }), ILLEGAL_ADDRESS,
            "a column index is out of bounds");
  }

  // The real sizes are not documented. These only grow with the problem.
  size_t bufferBytes() const { return 256 + entries / 8 + rows / 8; }
};

struct Strided {
  int64_t rows, columns, stride;
  void *values;
  int type;

  void judge(int device) const { requireDevice(values, sizeOf(type) * ((rows - 1) * stride + columns), device); }
};

struct Sparse : Object {
  Compressed matrix;
  void *prepared = nullptr;
  explicit Sparse(Compressed given) : Object(false), matrix(given) {}
};

struct Dense : Object {
  Strided matrix;
  explicit Dense(Strided given) : Object(false), matrix(given) {}
};

int run(const char *name, int rules, const std::function<void()> &body) {
  Status status = call(name, rules, body);
  return status == OK ? 0 : status == INVALID_VALUE ? STATUS_INVALID_VALUE : STATUS_EXECUTION_FAILED;
}

void judgeProduct(Handle *handle, int transposeA, int transposeB, Sparse *a, Dense *b, Dense *c, int type,
                  int algorithm) {
  live(live(handle).stream);
  Compressed &x = live(a).matrix;
  Strided &y = live(b).matrix, &z = live(c).matrix;
  require(algorithm == REPEATABLE && !transposeA && !transposeB, INVALID_VALUE,
          "only CSR_ALG3, untransposed, is simulated");
  require(x.columns == y.rows && x.rows == z.rows && y.columns == z.columns, INVALID_VALUE, "the sizes disagree");
  require(x.type == type && y.type == type && z.type == type, INVALID_VALUE, "the types disagree");
}

template <class T> Work product(Compressed a, Strided b, Strided c, const void *alphaAt, const void *betaAt) {
  return [=, alpha = *(const T *)alphaAt, beta = *(const T *)betaAt] {
    counter("multiplyAdds") += a.entries * c.columns;
    for (int64_t i = 0; i < a.rows; i++) {
      T *out = (T *)c.values + i * c.stride;
      // Nothing promises that a zero beta spares the old values from being read.
      std::for_each(out, out + c.columns, [=](T &old) { old *= beta; });
      for (int k = a.offsets[i]; k < a.offsets[i + 1]; k++) {
        const T *in = (T *)b.values + a.indices[k] * b.stride;
        T weight = alpha * ((T *)a.values)[k];
        for (int64_t lane = 0; lane < c.columns; lane++) {
          out[lane] += weight * in[lane];
        }
      }
    }
  };
}

void transpose(Compressed from, Compressed to) {
  std::fill(to.offsets, to.offsets + to.rows + 1, 0);
  std::for_each(from.indices, from.indices + from.entries, [&](int j) { to.offsets[j + 1]++; });
  std::partial_sum(to.offsets, to.offsets + to.rows + 1, to.offsets);
  std::vector<int> next(to.offsets, to.offsets + to.rows);
  size_t size = sizeOf(from.type);
  for (int i = 0; i < from.rows; i++) {
    for (int k = from.offsets[i]; k < from.offsets[i + 1]; k++) {
      int place = next[from.indices[k]]++;
      to.indices[place] = i;
      memcpy((char *)to.values + size * place, (char *)from.values + size * k, size);
    }
  }
}

} // namespace

extern "C" {

int cusparseGetProperty(int part, int *value) {
  return run(__func__, ANYWHERE, [&] { *value = part == 0 ? 12 : part == 1 ? 5 : 0; });
}

int cusparseCreate(Handle **handle) {
  return run(__func__, SYNCHRONISING, [&] { *handle = new Handle; });
}

int cusparseDestroy(Handle *handle) {
  return run(__func__, SYNCHRONISING | RELEASE, [&] { delete &live(handle); });
}

int cusparseSetStream(Handle *handle, Stream *stream) {
  return run(__func__, CONTEXT, [&] { live(handle).stream = &live(stream); });
}

int cusparseCreateCsr(Sparse **made, int64_t rows, int64_t columns, int64_t entries, int *offsets, int *indices,
                      void *values, int offsetType, int indexType, int base, int type) {
  return run(__func__, CONTEXT, [&] {
    require(offsetType == INDEX_32 && indexType == INDEX_32 && base == 0, INVALID_VALUE,
            "the indexing is not simulated");
    require(entries > 0 && entries <= rows * columns, INVALID_VALUE, "the number of entries is out of range");
    Compressed matrix{rows, columns, entries, offsets, indices, values, type};
    matrix.judgeRoom(currentDevice());
    *made = new Sparse(matrix);
  });
}

int cusparseCreateDnMat(Dense **made, int64_t rows, int64_t columns, int64_t stride, void *values, int type,
                        int order) {
  return run(__func__, CONTEXT, [&] {
    require(order == BY_ROWS, INVALID_VALUE, "only blocks by rows are simulated");
    require(stride >= columns, INVALID_VALUE, "a leading dimension is too small");
    require((size_t)values % 16 == 0, INVALID_VALUE, "a block is misaligned");
    Strided matrix{rows, columns, stride, values, type};
    matrix.judge(currentDevice());
    *made = new Dense(matrix);
  });
}

int cusparseDestroySpMat(Sparse *matrix) {
  return run(__func__, RELEASE, [&] { delete &live(matrix); });
}

int cusparseDestroyDnMat(Dense *matrix) {
  return run(__func__, RELEASE, [&] { delete &live(matrix); });
}

int cusparseSpMM_bufferSize(Handle *handle, int transposeA, int transposeB, const void *, Sparse *a, Dense *b,
                            const void *, Dense *c, int type, int algorithm, size_t *bytes) {
  return run(__func__, UNSAFE, [&] {
    judgeProduct(handle, transposeA, transposeB, a, b, c, type, algorithm);
    *bytes = a->matrix.bufferBytes();
  });
}

int cusparseSpMM_preprocess(Handle *handle, int transposeA, int transposeB, const void *, Sparse *a, Dense *b,
                            const void *, Dense *c, int type, int algorithm, void *buffer) {
  return run(__func__, UNSAFE, [&] {
    judgeProduct(handle, transposeA, transposeB, a, b, c, type, algorithm);
    requireDevice(buffer, a->matrix.bufferBytes(), handle->device);
    a->prepared = buffer;
    handle->stream->launch([matrix = a->matrix, device = handle->device] { matrix.judge(device); });
  });
}

int cusparseSpMM(Handle *handle, int transposeA, int transposeB, const void *alpha, Sparse *a, Dense *b,
                 const void *beta, Dense *c, int type, int algorithm, void *buffer) {
  return run(__func__, CONTEXT, [&] {
    judgeProduct(handle, transposeA, transposeB, a, b, c, type, algorithm);
    require(a->prepared == buffer, INVALID_VALUE, "the buffer is not the one that this matrix was prepared with");
    require(!inDeviceSpace(alpha) && !inDeviceSpace(beta), INVALID_VALUE, "the scalars must be on the host");
    Work work = (type == FLOAT ? product<float> : product<double>)(a->matrix, b->matrix, c->matrix, alpha, beta);
    handle->stream->launch([=, x = a->matrix, y = b->matrix, z = c->matrix, device = handle->device] {
      requireDevice(buffer, x.bufferBytes(), device);
      x.judgeRoom(device);
      y.judge(device);
      z.judge(device);
      work();
    });
  });
}

int cusparseCsr2cscEx2_bufferSize(Handle *handle, int, int columns, int entries, void *, int *, int *, void *, int *,
                                  int *, int, int, int, int, size_t *bytes) {
  return run(__func__, UNSAFE, [&] {
    live(handle);
    *bytes = 8ULL * entries + 4ULL * columns;
  });
}

int cusparseCsr2cscEx2(Handle *handle, int rows, int columns, int entries, void *values, int *offsets, int *indices,
                       void *newValues, int *newOffsets, int *newIndices, int type, int numeric, int base,
                       int algorithm, void *buffer) {
  return run(__func__, UNSAFE, [&] {
    require(numeric == 1 && base == 0 && algorithm == 1, INVALID_VALUE, "an option is not simulated");
    Compressed from{rows, columns, entries, offsets, indices, values, type};
    Compressed to{columns, rows, entries, newOffsets, newIndices, newValues, type};
    live(live(handle).stream).launch([=, device = handle->device] {
      requireDevice(buffer, 8ULL * entries + 4ULL * columns, device);
      from.judge(device);
      to.judgeRoom(device);
      transpose(from, to);
    });
  });
}
}
