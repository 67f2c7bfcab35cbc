// Stands in for cuSPARSE's transposition. Its products are left out, since CUDA 12's do not give the same bits on every
// run.
#include "simulator.h"

#include <algorithm>
#include <cstring>
#include <numeric>

using namespace sim;

namespace {

constexpr int STATUS_INVALID_VALUE = 3, STATUS_EXECUTION_FAILED = 6;
constexpr int FLOAT = 0, DOUBLE = 1;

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
};

int run(const char *name, int rules, const std::function<void()> &body) {
  Status status = call(name, rules, body);
  return status == OK ? 0 : status == INVALID_VALUE ? STATUS_INVALID_VALUE : STATUS_EXECUTION_FAILED;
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
    require(entries > 0 && entries <= 1 << 30, INVALID_VALUE, "before CUDA 13.1, entries near 2^31 can overflow");
    require(numeric == 1 && base == 0 && algorithm == 1, INVALID_VALUE, "an option is not simulated");
    Compressed from{rows, columns, entries, offsets, indices, values, type};
    Compressed to{columns, rows, entries, newOffsets, newIndices, newValues, type};
    live(live(handle).stream).launch([=, device = handle->device] {
      requireDevice(buffer, 8ULL * entries + 4ULL * columns, device);
      from.judge(device);
      to.judgeRoom(device);
      transpose(from, to);
      // A radix sort of the entries, at a guess of four passes.
      noteWork({"transpose", {entries}, 0, 0, 4 * 24.0 * entries, entries / 8.0, 4 * 16});
    });
  });
}
}
