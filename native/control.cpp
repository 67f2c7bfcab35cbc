// Lets the tests' class Simulator read the counters and change the settings within one process. Names are
// numbered here as they are there, which spares the build JNI's headers.
#include "simulator.h"

namespace {

const char *const COUNTERS[] = {
    "graphLaunches", "kernelLaunches", "bytesToDevice", "bytesToHost",        "allocations", "waits",     "calls",
    "leakedBytes",   "leakedHandles",  "pagedBytes",    "singleMultiplyAdds", "graphNodes",  "eventWaits"};
const char *const SETTINGS[] = {"MEMORY", "DEVICES",    "DRIVER",     "ARCH", "FAIL",
                                "WRONG",  "OVERCOMMIT", "BLAS_MINOR", "RACES"};

} // namespace

extern "C" {

int64_t Java_dev_reprise_Simulator_counter(void *, void *, int which) { return sim::counter(COUNTERS[which]); }

// A kernel is known by the hash that Java gives its name.
int64_t Java_dev_reprise_Simulator_launchesOf(void *, void *, int hash) {
  return sim::counter("kernel " + std::to_string(hash));
}

// Returns the old value.
int64_t Java_dev_reprise_Simulator_exchange(void *, void *, int which, int64_t value) {
  std::swap(sim::setting(SETTINGS[which]), value);
  return value;
}

// The faults so far, a character at a time, and then -1. Reading them forgives them.
int Java_dev_reprise_Simulator_nextFaultCharacter(void *, void *) {
  static std::string pending;
  pending += sim::takeFaults();
  int next = pending.empty() ? -1 : (unsigned char)pending[0];
  pending.erase(0, 1);
  return next;
}
}
