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
