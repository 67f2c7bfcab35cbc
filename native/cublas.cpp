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

// out += the four columns times their weights. Most of the simulator's time goes here.
template <class T>
__attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"))) void
addColumns(int64_t m, T *__restrict out, const T *a, int64_t strideA, int64_t count, const T *b, int64_t strideB,
           T alpha) {
  int64_t p = 0;
  for (; p + 4 <= count; p += 4) {
    T w0 = alpha * b[p * strideB], w1 = alpha * b[(p + 1) * strideB], w2 = alpha * b[(p + 2) * strideB],
      w3 = alpha * b[(p + 3) * strideB];
    const T *column = a + p * strideA;
    for (int64_t i = 0; i < m; i++) {
      out[i] +=
          (w0 * column[i] + w1 * column[strideA + i]) + (w2 * column[2 * strideA + i] + w3 * column[3 * strideA + i]);
    }
  }
  for (; p < count; p++) {
    for (int64_t i = 0; i < m; i++) {
      out[i] += alpha * b[p * strideB] * a[p * strideA + i];
    }
  }
}

// cuBLAS's kernels cannot be seen. A tile of 32 by 32 results is taken to keep 512 threads busy, and to load 32 of its
// terms in two steps. One deep product is cut into parts of 1,024 terms.
Launch tiled(const char *name, int64_t m, int64_t n, int64_t k, int64_t count, double multiplyAdds, double values,
             int size) {
  double parts = count == 1 ? (k + 1023) / 1024 : 1;
  double operations = 2 * multiplyAdds;
  return {name,
          {m, n, k, count},
          size == 8 ? operations : 0,
          size == 4 ? operations : 0,
          size * values,
          512 * parts * count * ((m + 31) / 32) * ((n + 31) / 32),
          2 + k / parts / 16};
}

// One of a batch's matrices, and how far on the next one starts.
template <class T> struct Batched {
  T *values;
  int64_t stride, next;
};

template <class T>
void multiply(Handle &handle, int transposeA, int transposeB, int64_t m, int64_t n, int64_t k, const T *alphaAt,
              Batched<const T> a, Batched<const T> b, const T *betaAt, Batched<T> c, int64_t count) {
  require(!transposeA, INVALID_VALUE, "a transposed first operand is not simulated");
  require(!inDeviceSpace(alphaAt) && !inDeviceSpace(betaAt), INVALID_VALUE, "the scalars must be on the host");
  require(!live(handle.stream).capturing || handle.workspace, CAPTURE_UNSUPPORTED,
          "without a workspace, cuBLAS allocates during capture");
  require(std::min(m, n) > 1 || std::max(m, n) * k <= INT32_MAX, INVALID_VALUE,
          "before 12.8 Update 1, one vector against more than 2^31 values can fault");
  require(MAJOR > 12 || setting("ARCH") < 100 || setting("BLAS_MINOR") >= 8, INVALID_VALUE,
          "cuBLAS knows Blackwell only from 12.8");
  require(count == 1 || c.next >= n * c.stride || (c.next >= m && count * c.next <= c.stride), INVALID_VALUE,
          "the results overlap");
  auto judge = [=, device = handle.device, workspace = handle.workspace, bytes = handle.workspaceBytes] {
    for (int64_t at : {(int64_t)0, count - 1}) {
      Operand<const T>{a.values + at * a.next, m, k, a.stride}.judge(device);
      Operand<const T>{b.values + at * b.next, transposeB ? n : k, transposeB ? k : n, b.stride}.judge(device);
      Operand<T>{c.values + at * c.next, m, n, c.stride}.judge(device);
    }
    if (workspace) {
      requireDevice(workspace, bytes, device);
    }
  };
  judge();
  require(c.values != a.values && c.values != b.values, INVALID_VALUE, "the result overlaps an operand");
  T alpha = *alphaAt * T(setting("WRONG") ? 1.0001 : 1);
  handle.stream->launch([=, beta = *betaAt] {
    judge();
    bool single = sizeof(T) == 4;
    counter("multiplyAdds") += count * m * n * k;
    counter("singleMultiplyAdds") += single * count * m * n * k;
    noteWork(tiled("gemm", m, n, k, count, 1.0 * count * m * n * k, 1.0 * count * (m * k + k * n + m * n), sizeof(T)));
    // A slab of A stays in the cache while every column of B takes its turn.
    int64_t slab = transposeB ? 32 : std::max<int64_t>(32, 65536 / m);
    for (int64_t at = 0; at < count; at++) {
      for (int64_t p = 0; p < k; p += slab) {
        for (int64_t j = 0; j < n; j++) {
          T *out = c.values + at * c.next + j * c.stride;
          std::for_each(out, out + (p == 0 ? m : 0), [=](T &old) { old = beta == 0 ? 0 : beta * old; });
          addColumns<T>(m, out, a.values + at * a.next + p * a.stride, a.stride, std::min(slab, k - p),
                        b.values + at * b.next + (transposeB ? p * b.stride + j : j * b.stride + p),
                        transposeB ? b.stride : 1, alpha);
        }
      }
    }
  });
}

constexpr int UPPER = 1, LEFT = 0, NON_UNIT = 0;

// Queues work on a triangle and one more matrix. Only the forms that Reprise calls are known.
void onTriangle(Handle &handle, int fill, Operand<const double> read, Operand<double> written, Launch cost, Work work) {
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
    counter("multiplyAdds") += cost.doubleOperations / 2;
    noteWork(cost);
    work();
  });
}

void rankUpdate(bool transposed, int64_t n, int64_t k, double alpha, const double *a, int64_t strideA, double beta,
                double *c, int64_t strideC) {
  std::vector<double> copy(transposed ? n * k : 0);
  for (int64_t at = 0; at < (int64_t)copy.size(); at++) {
    copy[at] = a[at % n * strideA + at / n];
  }
  for (int64_t p = 0; p < k; p += 32) {
    const double *slab = transposed ? &copy[p * n] : a + p * strideA;
    for (int64_t j = 0; j < n; j++) {
      double *out = c + j * strideC;
      std::for_each(out, out + (p == 0 ? j + 1 : 0), [=](double &old) { old = beta == 0 ? 0 : beta * old; });
      int64_t stride = transposed ? n : strideA;
      addColumns<double>(j + 1, out, slab, stride, std::min<int64_t>(32, k - p), slab + j, stride, alpha);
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
  return run(__func__, ANYWHERE, [&] {
    *value = part == 0 ? MAJOR : part == 1 && MAJOR == 12 ? setting("BLAS_MINOR") : 0;
  });
}

int cublasCreate_v2(Handle **handle) {
  return run(__func__, SYNCHRONISING, [&] {
    require(setting("DRIVER") >= 1000 * MAJOR, INVALID_VALUE, "the driver is too old for this cuBLAS");
    *handle = new Handle;
  });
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
               tiled("syrk", n, n, k, 1, n * (n + 1) / 2 * k, n * (k + n), 8),
               [=, scale = *alpha, old = *beta] { rankUpdate(transposed, n, k, scale, a, strideA, old, c, strideC); });
  });
}

int cublasDtrsm_v2_64(Handle *handle, int side, int fill, int transposed, int diagonal, int64_t m, int64_t n,
                      const double *alpha, const double *u, int64_t strideU, double *b, int64_t strideB) {
  return run(__func__, CONTEXT, [&] {
    require(!inDeviceSpace(alpha) && *alpha == 1 && diagonal == NON_UNIT, INVALID_VALUE, "this form is not simulated");
    bool left = side == LEFT;
    int64_t size = left ? m : n;
    Launch cost = tiled("trsm", m, n, 1, 1, m * n * size / 2, size * size + m * n, 8);
    // Each unknown waits for the one before it.
    cost.depth = size;
    onTriangle(live(handle), fill, {u, size, size, strideU}, {b, m, n, strideB}, cost, [=] {
      substitute(left == (transposed != 0), size, left ? n : m, u, strideU, b, left ? 1 : strideB, left ? strideB : 1);
    });
  });
}

#define GEMM(name, batchedName, T)                                                                                     \
  int batchedName(Handle *handle, int transposeA, int transposeB, int64_t m, int64_t n, int64_t k, const T *alpha,     \
                  const T *a, int64_t strideA, int64_t nextA, const T *b, int64_t strideB, int64_t nextB,              \
                  const T *beta, T *c, int64_t strideC, int64_t nextC, int64_t count) {                                \
    return run(__func__, CONTEXT, [&] {                                                                                \
      multiply<T>(live(handle), transposeA, transposeB, m, n, k, alpha, {a, strideA, nextA}, {b, strideB, nextB},      \
                  beta, {c, strideC, nextC}, count);                                                                   \
    });                                                                                                                \
  }                                                                                                                    \
  int name(Handle *handle, int transposeA, int transposeB, int64_t m, int64_t n, int64_t k, const T *alpha,            \
           const T *a, int64_t strideA, const T *b, int64_t strideB, const T *beta, T *c, int64_t strideC) {           \
    return run(__func__, CONTEXT, [&] {                                                                                \
      multiply<T>(live(handle), transposeA, transposeB, m, n, k, alpha, {a, strideA, 0}, {b, strideB, 0}, beta,        \
                  {c, strideC, 0}, 1);                                                                                 \
    });                                                                                                                \
  }
GEMM(cublasDgemm_v2_64, cublasDgemmStridedBatched_64, double)
GEMM(cublasSgemm_v2_64, cublasSgemmStridedBatched_64, float)
}
