// Stands in for libcuda: devices, contexts, memory, streams and graphs.
#include "simulator.h"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <memory>

using namespace sim;

namespace {

bool initialised;

struct Graph : Object {
  std::vector<Work> nodes;
};

struct ExecutableGraph : Object {
  std::vector<Work> nodes;
};

// A place in a stream's work.
struct Event : Object {
  Stream *stream = nullptr;
  std::shared_ptr<bool> reached = std::make_shared<bool>(true);
};

void requireOrdinal(int64_t device) {
  require(initialised, NOT_INITIALIZED, "cuInit has not been called");
  require(device >= 0 && device < setting("DEVICES"), INVALID_DEVICE, "there is no such device");
}

// The memory is judged when the copy is queued and again when it runs, by when it may have been freed.
void copy(Stream *stream, void *to, const void *from, size_t bytes, bool toDevice) {
  int device = live(stream).device;
  auto judge = [=] {
    requireDevice(toDevice ? to : from, bytes, device);
    requirePinned(toDevice ? from : to, bytes);
  };
  judge();
  if (toDevice && bytes >= 1 << 19) {
    noteStaging();
  }
  stream->enqueue([=] {
    judge();
    if (!toDevice) {
      download(to, from, bytes);
    } else if (!replaying()) {
      memcpy(to, from, bytes);
    }
    counter(toDevice ? "bytesToDevice" : "bytesToHost") += bytes;
  });
}

} // namespace

extern "C" {

int cuInit(unsigned flags) {
  return call(__func__, ANYWHERE, [&] {
    require(flags == 0, INVALID_VALUE, "the flags must be 0");
    require(setting("DEVICES") > 0, NO_DEVICE, "");
    initialised = true;
  });
}

int cuDriverGetVersion(int *version) {
  return call(__func__, ANYWHERE, [&] { *version = setting("DRIVER"); });
}

int cuDeviceGetCount(int *count) {
  return call(__func__, ANYWHERE, [&] {
    requireOrdinal(0);
    *count = setting("DEVICES");
  });
}

int cuDeviceGet(int *device, int ordinal) {
  return call(__func__, ANYWHERE, [&] {
    requireOrdinal(ordinal);
    *device = ordinal;
  });
}

int cuDeviceGetName(char *name, int length, int device) {
  return call(__func__, ANYWHERE, [&] {
    requireOrdinal(device);
    snprintf(name, length, "Simulated GPU");
  });
}

int cuDeviceTotalMem_v2(size_t *bytes, int device) {
  return call(__func__, ANYWHERE, [&] {
    requireOrdinal(device);
    *bytes = setting("MEMORY");
  });
}

int cuDeviceGetAttribute(int *value, int attribute, int device) {
  constexpr int MAJOR = 75, MINOR = 76;
  return call(__func__, ANYWHERE, [&] {
    requireOrdinal(device);
    require(attribute == MAJOR || attribute == MINOR, INVALID_VALUE, "the attribute is not simulated");
    *value = attribute == MAJOR ? setting("ARCH") / 10 : setting("ARCH") % 10;
  });
}

// A context's handle is its device's number plus one.
int cuDevicePrimaryCtxRetain(intptr_t *context, int device) {
  return call(__func__, ANYWHERE, [&] {
    requireOrdinal(device);
    *context = device + 1;
  });
}

int cuCtxPushCurrent_v2(intptr_t context) {
  return call(__func__, ANYWHERE, [&] {
    requireOrdinal(context - 1);
    contextStack().push_back(context - 1);
    notePush();
  });
}

int cuCtxPopCurrent_v2(intptr_t *context) {
  return call(__func__, CONTEXT | RELEASE, [&] {
    *context = currentDevice() + 1;
    contextStack().pop_back();
    notePop();
  });
}

int cuMemGetInfo_v2(size_t *free, size_t *total) {
  return call(__func__, CONTEXT, [&] {
    *total = setting("MEMORY");
    *free = std::max<int64_t>(0, setting("MEMORY") - bytesInUse(currentDevice()));
  });
}

int cuMemAlloc_v2(void **memory, size_t bytes) {
  return call(__func__, UNSAFE, [&] { *memory = allocate(bytes); });
}

int cuMemFree_v2(void *memory) {
  return call(__func__, SYNCHRONISING | RELEASE, [&] {
    requireDevice(memory, 1, currentDevice());
    release(memory);
  });
}

int cuMemAllocHost_v2(void **memory, size_t bytes) {
  return call(__func__, UNSAFE, [&] { *memory = allocatePinned(bytes); });
}

int cuMemFreeHost(void *memory) {
  return call(__func__, SYNCHRONISING | RELEASE, [&] { releasePinned(memory); });
}

int cuMemcpyHtoDAsync_v2(void *to, const void *from, size_t bytes, Stream *stream) {
  return call(__func__, CONTEXT, [&] { copy(stream, to, from, bytes, true); });
}

int cuMemcpyDtoHAsync_v2(void *to, const void *from, size_t bytes, Stream *stream) {
  return call(__func__, CONTEXT, [&] { copy(stream, to, from, bytes, false); });
}

int cuMemcpyPeerAsync(void *to, intptr_t toContext, const void *from, intptr_t fromContext, size_t bytes,
                      Stream *stream) {
  return call(__func__, UNSAFE, [&] {
    live(stream).enqueue([=] {
      requireDevice(to, bytes, toContext - 1);
      requireDevice(from, bytes, fromContext - 1);
      memcpy(to, from, bytes);
      counter("bytesBetweenDevices") += bytes;
    });
  });
}

int cuEventCreate(Event **event, unsigned flags) {
  return call(__func__, CONTEXT, [&] {
    require(flags == 2, INVALID_VALUE, "only events without timing are simulated");
    *event = new Event;
  });
}

int cuEventDestroy_v2(Event *event) {
  return call(__func__, CONTEXT | RELEASE, [&] { delete &live(event); });
}

int cuEventRecord(Event *event, Stream *stream) {
  return call(__func__, UNSAFE, [&] {
    live(event).stream = &live(stream);
    stream->enqueue([reached = event->reached = std::make_shared<bool>(false)] { *reached = true; });
  });
}

int cuEventSynchronize(Event *event) {
  return call(__func__, UNSAFE, [&] {
    if (!*live(event).reached) {
      live(event->stream).runUntil(*event->reached);
    }
  });
}

// The work that follows can then overlap whatever the other stream is given later.
int cuStreamWaitEvent(Stream *stream, Event *event, unsigned flags) {
  return call(__func__, UNSAFE, [&] {
    require(flags == 0, INVALID_VALUE, "flags are not simulated");
    counter("eventWaits")++;
    live(stream).enqueue([other = live(event).stream, reached = event->reached] {
      if (!*reached) {
        live(other).runUntil(*reached);
      }
    });
  });
}

int cuMemsetD8Async(void *memory, unsigned char value, size_t bytes, Stream *stream) {
  return call(__func__, CONTEXT, [&] {
    live(stream).launch([=, device = currentDevice()] {
      requireDevice(memory, bytes, device);
      memset(memory, value, bytes);
      noteWork({"clear", {(int64_t)bytes}, 0, 0, (double)bytes, bytes / 16.0, 1});
    });
  });
}

int cuStreamCreate(Stream **stream, unsigned flags) {
  return call(__func__, CONTEXT, [&] {
    require(flags == 1, INVALID_VALUE, "only non-blocking streams are simulated");
    *stream = new Stream;
  });
}

int cuStreamDestroy_v2(Stream *stream) {
  return call(__func__, UNSAFE | RELEASE, [&] {
    live(stream).finish();
    delete stream;
  });
}

int cuStreamSynchronize(Stream *stream) {
  return call(__func__, UNSAFE, [&] {
    counter("waits")++;
    live(stream).finish();
  });
}

int cuStreamBeginCapture_v2(Stream *stream, int mode) {
  return call(__func__, UNSAFE, [&] {
    require(mode == 1, INVALID_VALUE, "only thread-local capture is simulated");
    live(stream).capturing = true;
    stream->capturer = &contextStack();
  });
}

int cuStreamEndCapture(Stream *stream, Graph **graph) {
  *graph = nullptr;
  return call(__func__, CONTEXT | RELEASE, [&] {
    require(live(stream).capturing && stream->capturer == &contextStack(), INVALID_VALUE,
            "this thread is not capturing");
    std::vector<Work> nodes;
    nodes.swap(stream->captured);
    bool invalidated = stream->invalidated;
    stream->capturing = stream->invalidated = false;
    require(!invalidated, CAPTURE_INVALIDATED, "");
    if (counter("calls") != setting("FAIL")) {
      (*graph = new Graph)->nodes = nodes;
    }
  });
}

int cuGraphInstantiateWithFlags(ExecutableGraph **executable, Graph *graph, unsigned long long flags) {
  return call(__func__, UNSAFE, [&] {
    require(flags == 0, INVALID_VALUE, "flags are not simulated");
    auto &nodes = live(graph).nodes;
    (*executable = new ExecutableGraph)->nodes = nodes;
    counter("graphNodes") += nodes.size();
  });
}

int cuGraphLaunch(ExecutableGraph *executable, Stream *stream) {
  return call(__func__, UNSAFE, [&] {
    for (Work &node : live(executable).nodes) {
      live(stream).enqueue(node);
    }
    counter("graphLaunches")++;
  });
}

int cuGraphDestroy(Graph *graph) {
  return call(__func__, CONTEXT | RELEASE, [&] { delete &live(graph); });
}

int cuGraphExecDestroy(ExecutableGraph *executable) {
  return call(__func__, CONTEXT | RELEASE, [&] { delete &live(executable); });
}
}
