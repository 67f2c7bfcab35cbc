// Calls, streams, settings and the report at exit.
#include "simulator.h"

#include <cstdio>
#include <cstdlib>
#include <map>
#include <mutex>
#include <unistd.h>

namespace sim {
namespace {

constexpr int EXIT_FAULTY = 70;

// Never destroyed: other threads may still be calling at exit.
std::recursive_mutex &lock = *new std::recursive_mutex;
std::string &faults = *new std::string;

void breakCaptures(bool ofAnyThread) {
  bool broken = false;
  for (Object *object : objects()) {
    auto stream = dynamic_cast<Stream *>(object);
    if (stream && stream->capturing &&
        (stream->capturer == &contextStack() || (ofAnyThread && stream->device == currentDevice()))) {
      broken = stream->invalidated = true;
    }
  }
  require(!broken, CAPTURE_UNSUPPORTED, "the call is illegal during capture");
}

void enforce(int rules) {
  if (rules & CONTEXT) {
    require(!contextStack().empty(), INVALID_CONTEXT, "this thread has no current context");
  }
  bool synchronising = (rules & SYNCHRONISING) == SYNCHRONISING;
  if ((rules & UNSAFE) == UNSAFE) {
    breakCaptures(synchronising);
  }
  for (Object *object : objects()) {
    auto stream = dynamic_cast<Stream *>(object);
    if (synchronising && stream && stream->device == currentDevice()) {
      stream->finish();
    }
  }
}

__attribute__((destructor)) void report() {
  std::lock_guard guard(lock);
  if (FILE *out = getenv("REPRISE_SIM_STATS") ? fopen(getenv("REPRISE_SIM_STATS"), "w") : nullptr) {
    const char *separator = "{";
    for (auto name : {"graphLaunches", "kernelLaunches", "bytesToDevice", "bytesToHost", "allocations", "waits",
                      "calls", "graphNodes", "multiplyAdds", "peakBytes", "leakedBytes", "leakedHandles"}) {
      fprintf(out, "%s\"%s\": %ld", separator, name, counter(name));
      separator = ", ";
    }
    fputs("}\n", out);
    fclose(out);
  }
  if (leakedBytes() > 0 || !objects().empty()) {
    fprintf(stderr, "simulator: leaked %ld bytes and %zu handles\n", leakedBytes(), objects().size());
    _exit(EXIT_FAULTY);
  }
  if (!faults.empty()) {
    _exit(EXIT_FAULTY);
  }
}

} // namespace

void require(bool condition, Status status, const char *message) {
  if (!condition) {
    throw Refusal{status, message};
  }
}

int64_t &counter(const std::string &name) {
  static auto &counters = *new std::map<std::string, int64_t>;
  if (name == "leakedBytes" || name == "leakedHandles") {
    counters[name] = name == "leakedBytes" ? leakedBytes() : objects().size();
  }
  return counters[name];
}

int64_t &setting(const std::string &name) {
  static auto &settings = *[] {
    auto all = new std::map<std::string, int64_t>{{"MEMORY", 40LL << 30}, {"DEVICES", 1},    {"DRIVER", 12060},
                                                  {"ARCH", 80},           {"FAIL", 0},       {"WRONG", 0},
                                                  {"OVERCOMMIT", 0},      {"BLAS_MINOR", 6}, {"RACES", 1}};
    for (auto &[key, value] : *all) {
      const char *given = getenv(("REPRISE_SIM_" + key).c_str());
      value = given ? (int64_t)atof(given) : value;
    }
    return all;
  }();
  return settings.at(name);
}

std::string takeFaults() {
  std::string taken;
  taken.swap(faults);
  return taken;
}

Status call(const char *name, int rules, const std::function<void()> &body) {
  std::lock_guard guard(lock);
  InCall timed;
  bool fail = ++counter("calls") == setting("FAIL");
  try {
    enforce(rules);
    if (!fail || rules & RELEASE) {
      body();
    }
    return fail ? UNKNOWN : OK;
  } catch (const Refusal &refusal) {
    if (!refusal.message.empty()) {
      faults += std::string(name) + ": " + refusal.message + "\n";
      fprintf(stderr, "simulator: %s: %s\n", name, refusal.message.c_str());
    }
    return refusal.status;
  }
}

std::vector<int> &contextStack() {
  thread_local std::vector<int> stack;
  return stack;
}

int currentDevice() { return contextStack().empty() ? -1 : contextStack().back(); }

std::set<Object *> &objects() {
  static auto &all = *new std::set<Object *>;
  return all;
}

Object::Object(bool inContext) : device(inContext ? currentDevice() : -1) { objects().insert(this); }

Object::~Object() { objects().erase(this); }

void Stream::enqueue(Work work) {
  require(!invalidated, CAPTURE_INVALIDATED, "");
  capturing ? captured.push_back(std::move(work)) : queued.push_back(std::move(work));
}

void Stream::launch(Work work) {
  counter("kernelLaunches") += !capturing;
  enqueue([work = std::move(work)] {
    if (!replaying()) {
      work();
    }
  });
}

void Stream::finish() { runUntil(false); }

// A fault drops the rest.
void Stream::runUntil(const bool &done) {
  std::deque<Work> pending;
  pending.swap(queued);
  for (; !done && !pending.empty(); pending.pop_front()) {
    pending.front()();
  }
  queued.swap(pending);
}

} // namespace sim
