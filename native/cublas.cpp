// Stands in for cuBLAS.
#include "simulator.h"

#include <algorithm>

using namespace sim;

namespace {

constexpr int STATUS_INVALID_VALUE = 7, STATUS_EXECUTION_FAILED = 13;

struct Handle : Object {
  Stream *stream = nullptr;
  void *workspace = nullptr;
  size_t workspaceBytes = 0;
};

int run(const char *name, int rules, const std::function<void()> &body) {
  Status status = call(name, rules, body);
  return status == OK ? 0 : status == INVALID_VALUE ? STATUS_INVALID_VALUE : STATUS_EXECUTION_FAILED;
}

// By columns, as cuBLAS stores everything.
template <class T> struct Operand {
  T *values;
  int64_t rows, columns, stride;

  void judge(int device) const {
    require(rows > 0 && columns > 0, INVALID_VALUE, "a size is not positive");
    require(stride >= rows, INVALID_VALUE, "a leading dimension is too small");
    requireDevice(values, sizeof(T) * ((columns - 1) * stride + rows), device);
  }
};

template <class T>
void multiply(Handle &handle, int transposeA, int transposeB, int64_t m, int64_t n, int64_t k, const T *alphaAt,
              const T *a, int64_t strideA, const T *b, int64_t strideB, const T *betaAt, T *c, int64_t strideC) {
  require(!inDeviceSpace(alphaAt) && !inDeviceSpace(betaAt), INVALID_VALUE, "the scalars must be on the host");
  require(!live(handle.stream).capturing || handle.workspace, CAPTURE_UNSUPPORTED,
          "without a workspace, cuBLAS allocates during capture");
  auto judge = [=, device = handle.device, workspace = handle.workspace, bytes = handle.workspaceBytes] {
    Operand<const T>{a, transposeA ? k : m, transposeA ? m : k, strideA}.judge(device);
    Operand<const T>{b, transposeB ? n : k, transposeB ? k : n, strideB}.judge(device);
    Operand<T>{c, m, n, strideC}.judge(device);
    if (workspace) {
      requireDevice(workspace, bytes, device);
    }
  };
  judge();
  require(c != a && c != b, INVALID_VALUE, "the result overlaps an operand");
  T alpha = *alphaAt * T(setting("WRONG") ? 1.0001 : 1);
  handle.stream->launch([=, beta = *betaAt] {
    judge();
    counter("multiplyAdds") += m * n * k;
    for (int64_t j = 0; j < n; j++) {
      std::for_each(c + j * strideC, c + j * strideC + m, [=](T &old) { old = beta == 0 ? 0 : beta * old; });
    }
    // The two outer loops follow B's order in memory.
    for (int64_t outer = 0; outer < (transposeB ? k : n); outer++) {
      for (int64_t inner = 0; inner < (transposeB ? n : k); inner++) {
        T weight = alpha * b[outer * strideB + inner];
        T *out = c + (transposeB ? inner : outer) * strideC;
        int64_t p = transposeB ? outer : inner;
        for (int64_t i = 0; i < m; i++) {
          out[i] += weight * (transposeA ? a[i * strideA + p] : a[p * strideA + i]);
        }
      }
    }
  });
}

constexpr int UPPER = 1, LEFT = 0, NON_UNIT = 0;

// Queues work on a triangle and one more matrix. Only the forms that Reprise calls are known.
void onTriangle(Handle &handle, int fill, Operand<const double> read, Operand<double> written, int64_t multiplyAdds,
                Work work) {
  require(fill == UPPER, INVALID_VALUE, "only upper triangles are simulated");

  require(!live(handle.stream).capturing || handle.workspace, CAPTURE_UNSUPPORTED,
          "without a workspace, cuBLAS allocates during capture");
  auto judge = [=, device = handle.device] {
    read.judge(device);
    written.judge(device);
  };
  judge();
  require(read.values != written.values, INVALID_VALUE, "the result overlaps an operand");
  handle.stream->launch([=] {
    judge();
    counter("multiplyAdds") += multiplyAdds;
    work();
  });
}

void rankUpdate(bool transposed, int64_t n, int64_t k, double alpha, const double *a, int64_t strideA, double beta,
                double *c, int64_t strideC) {
  std::vector<double> copy(transposed ? n * k : 0);
  for (int64_t at = 0; at < (int64_t)copy.size(); at++) {
    copy[at] = a[at % n * strideA + at / n];
  }
  for (int64_t j = 0; j < n; j++) {
    double *out = c + j * strideC;
    std::for_each(out, out + j + 1, [=](double &old) { old = beta == 0 ? 0 : beta * old; });
    for (int64_t p = 0; p < k; p++) {
      const double *column = transposed ? &copy[p * n] : a + p * strideA;
      double weight = alpha * column[j];
      for (int64_t i = 0; i <= j; i++) {
        out[i] += weight * column[i];
      }
    }
  }
}

// Solves for `count` vectors at once. Entry i of vector v is b[i * apart + v * next].
void substitute(bool forward, int64_t size, int64_t count, const double *u, int64_t strideU, double *b, int64_t apart,
                int64_t next) {
  auto subtract = [=](int64_t to, double weight, int64_t from) {
    for (int64_t v = 0; v < count; v++) {
      b[to * apart + v * next] -= weight * b[from * apart + v * next];
    }
  };
  for (int64_t step = 0; step < size; step++) {
    int64_t j = forward ? step : size - 1 - step;
    for (int64_t i = 0; forward && i < j; i++) {
      subtract(j, u[j * strideU + i], i);
    }
    for (int64_t v = 0; v < count; v++) {
      b[j * apart + v * next] /= u[j * strideU + j];
    }
    for (int64_t i = 0; !forward && i < j; i++) {
      subtract(i, u[j * strideU + i], j);
    }
  }
}

} // namespace

extern "C" {

int cublasGetProperty(int part, int *value) {
  return run(__func__, ANYWHERE, [&] { *value = part == 0 ? 12 : part == 1 ? 6 : 0; });
}

int cublasCreate_v2(Handle **handle) {
  return run(__func__, SYNCHRONISING, [&] { *handle = new Handle; });
}

int cublasDestroy_v2(Handle *handle) {
  return run(__func__, SYNCHRONISING | RELEASE, [&] { delete &live(handle); });
}

int cublasSetStream_v2(Handle *handle, Stream *stream) {
  return run(__func__, CONTEXT, [&] {
    live(handle).stream = &live(stream);
    handle->workspace = nullptr;
  });
}

int cublasSetWorkspace_v2(Handle *handle, void *workspace, size_t bytes) {
  return run(__func__, CONTEXT, [&] {
    require((size_t)workspace % 256 == 0, INVALID_VALUE, "the workspace is not aligned to 256 bytes");
    requireDevice(workspace, bytes, currentDevice());
    live(handle).workspace = workspace;
    handle->workspaceBytes = bytes;
  });
}

int cublasDsyrk_v2_64(Handle *handle, int fill, int transposed, int64_t n, int64_t k, const double *alpha,
                      const double *a, int64_t strideA, const double *beta, double *c, int64_t strideC) {
  return run(__func__, CONTEXT, [&] {
    require(!inDeviceSpace(alpha) && !inDeviceSpace(beta), INVALID_VALUE, "the scalars must be on the host");
    onTriangle(live(handle), fill, {a, transposed ? k : n, transposed ? n : k, strideA}, {c, n, n, strideC},
               n * (n + 1) / 2 * k,
               [=, scale = *alpha, old = *beta] { rankUpdate(transposed, n, k, scale, a, strideA, old, c, strideC); });
  });
}

int cublasDtrsm_v2_64(Handle *handle, int side, int fill, int transposed, int diagonal, int64_t m, int64_t n,
                      const double *alpha, const double *u, int64_t strideU, double *b, int64_t strideB) {
  return run(__func__, CONTEXT, [&] {
    require(!inDeviceSpace(alpha) && *alpha == 1 && diagonal == NON_UNIT, INVALID_VALUE, "this form is not simulated");
    bool left = side == LEFT;
    int64_t size = left ? m : n;
    onTriangle(live(handle), fill, {u, size, size, strideU}, {b, m, n, strideB}, m * n * size / 2, [=] {
      substitute(left == (transposed != 0), size, left ? n : m, u, strideU, b, left ? 1 : strideB, left ? strideB : 1);
    });
  });
}

#define GEMM(name, T)                                                                                                  \
  int name(Handle *handle, int transposeA, int transposeB, int64_t m, int64_t n, int64_t k, const T *alpha,            \
           const T *a, int64_t strideA, const T *b, int64_t strideB, const T *beta, T *c, int64_t strideC) {           \
    return run(__func__, CONTEXT, [&] {                                                                                \
      multiply(live(handle), transposeA, transposeB, m, n, k, alpha, a, strideA, b, strideB, beta, c, strideC);        \
    });                                                                                                                \
  }
GEMM(cublasDgemm_v2_64, double)
GEMM(cublasSgemm_v2_64, float)
}
