// What the four stand-in libraries share: memory, contexts, streams, counters and faults.
#pragma once

#include <compare>
#include <cstdint>
#include <deque>
#include <functional>
#include <set>
#include <string>
#include <vector>

namespace sim {

// The driver's status codes. The libraries map them to their own.
enum Status {
  OK = 0,
  INVALID_VALUE = 1,
  OUT_OF_MEMORY = 2,
  NOT_INITIALIZED = 3,
  NO_DEVICE = 100,
  INVALID_DEVICE = 101,
  INVALID_IMAGE = 200,
  INVALID_CONTEXT = 201,
  NO_BINARY_FOR_GPU = 209,
  INVALID_HANDLE = 400,
  NOT_FOUND = 500,
  ILLEGAL_ADDRESS = 700,
  LAUNCH_FAILED = 719,
  CAPTURE_UNSUPPORTED = 900,
  CAPTURE_INVALIDATED = 901,
  UNKNOWN = 999
};

// Ends a call. It has a message if the program broke a rule, and none for an ordinary failure.
struct Refusal {
  Status status;
  std::string message;
};

void require(bool condition, Status status, const char *message);

// A counter, or a setting, which starts from the environment variable REPRISE_SIM_<name>.
int64_t &counter(const std::string &name);
int64_t &setting(const std::string &name);
std::string takeFaults();

// The work of a launch that runs, for a model of a GPU's time.
struct Launch {
  std::string name;
  // Its arguments that are whole numbers, from which the work on a larger matrix can be told.
  std::vector<int64_t> sizes;
  double doubleOperations, singleOperations, bytes;
  // The threads that reach device memory, and the most accesses to it that must follow one another.
  double threads, depth;

  auto operator<=>(const Launch &) const = default;
};

void noteWork(const Launch &launch);
// While one lives, time is not the host's own.
struct InCall {
  InCall();
  ~InCall();
};
// The host's time since its last call went into filling a buffer for this upload.
void noteStaging();
// A solve lasts from the first context that any thread pushes until none has one.
void notePush();
void notePop();
// Under REPRISE_SIM_REPLAY only the first solve is computed. Later ones must be the same, and get its downloads.
bool replaying();
void download(void *to, const void *from, size_t bytes);

// What a call needs, and does besides its own work.
enum Rules {
  ANYWHERE = 0,
  CONTEXT = 1,
  // Illegal while this thread captures.
  UNSAFE = 2 | CONTEXT,
  // Waits for the whole device, and so is illegal while any thread captures.
  SYNCHRONISING = 4 | UNSAFE,
  // Takes effect even when it is made to fail, as a real release that reports an earlier error does.
  RELEASE = 8
};

// Runs one call of an API under the simulator's lock.
Status call(const char *name, int rules, const std::function<void()> &body);

std::vector<int> &contextStack();
int currentDevice();

// Whatever a handle stands for. One that is alive at exit is a leak.
struct Object {
  int device;
  explicit Object(bool inContext = true);
  virtual ~Object();
};
std::set<Object *> &objects();

template <class T> T &live(const T *handle) {
  Object *object = const_cast<T *>(handle);
  require(objects().count(object) && dynamic_cast<T *>(object), INVALID_HANDLE, "the handle is not a live one");
  require(object->device < 0 || object->device == currentDevice(), INVALID_CONTEXT, "the handle is another context's");
  return *const_cast<T *>(handle);
}

using Work = std::function<void()>;

// Work waits here until something waits for it.
struct Stream : Object {
  std::deque<Work> queued;
  std::vector<Work> captured;
  bool capturing = false, invalidated = false;
  const void *capturer = nullptr;
  void enqueue(Work work);
  // As enqueue, counted as a launch unless it is captured.
  void launch(Work work);
  void finish();
  // Runs its work until that sets the flag.
  void runUntil(const bool &done);
};

void *allocate(size_t bytes);
void release(const void *memory);
void *allocatePinned(size_t bytes);
void releasePinned(void *memory);
int64_t bytesInUse(int device);
int64_t leakedBytes();
bool inDeviceSpace(const void *address);
bool accessible(const void *address, size_t bytes, int device);
// As accessible, for a kernel. It counts the accesses, and the bytes of the pages that they reach.
bool touch(const void *address, size_t bytes, int device);
// Notes the work of the accesses since it was last called.
void noteTouched(Launch launch);
void requireDevice(const void *address, size_t bytes, int device);
void requirePinned(const void *address, size_t bytes);

} // namespace sim
