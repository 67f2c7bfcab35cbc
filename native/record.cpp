// Appends a line of JSON for each solve to the file that REPRISE_SIM_SOLVES names: its counts, the work of each launch,
// and the host's own time between calls.
#include "simulator.h"

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>

namespace sim {
namespace {

const char *const COUNTED[] = {"graphLaunches", "kernelLaunches", "waits",     "allocations",
                               "bytesToDevice", "bytesToHost",    "graphNodes"};

// How many launches have had each amount of work.
auto &works = *new std::map<Launch, int64_t>;
auto &atStart = *new std::map<std::string, int64_t>;
int contexts;

// The first solve's downloads, and how many of them a later one has had.
auto &tape = *new std::vector<std::string>;
size_t played;
bool taped;

double leftAt, lastGap, hostSeconds, stagingSeconds;

double now() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

} // namespace

InCall::InCall() {
  lastGap = now() - leftAt;
  hostSeconds += lastGap;
}

InCall::~InCall() { leftAt = now(); }

void noteStaging() { stagingSeconds += lastGap; }

void noteWork(const Launch &launch) {
  static const bool wanted = getenv("REPRISE_SIM_SOLVES");
  if (wanted) {
    works[launch]++;
  }
}

bool replaying() { return taped; }

void download(void *to, const void *from, size_t bytes) {
  static const bool wanted = getenv("REPRISE_SIM_REPLAY");
  if (taped) {
    require(played < tape.size() && tape[played].size() == bytes, INVALID_VALUE, "this solve is not the first again");
    from = tape[played++].data();
  } else if (wanted) {
    tape.emplace_back((const char *)from, bytes);
  }
  memcpy(to, from, bytes);
}

void notePush() {
  if (contexts++ == 0) {
    taped = !tape.empty();
    played = 0;
    if (!taped) {
      works.clear();
    }
    hostSeconds = stagingSeconds = 0;
    for (auto name : COUNTED) {
      atStart[name] = counter(name);
    }
  }
}

void notePop() {
  const char *file = getenv("REPRISE_SIM_SOLVES");
  FILE *out = --contexts == 0 && file ? fopen(file, "a") : nullptr;
  if (!out) {
    return;
  }
  fprintf(out, "{\"hostSeconds\": %g, \"stagingSeconds\": %g", hostSeconds, stagingSeconds);
  for (auto name : COUNTED) {
    fprintf(out, ", \"%s\": %ld", name, counter(name) - atStart[name]);
  }
  fputs(", \"launches\": [", out);
  const char *separator = "";
  for (auto &[work, count] : works) {
    fprintf(out,
            "%s{\"name\": \"%s\", \"count\": %ld, \"double\": %g, \"single\": %g, \"bytes\": %g, \"threads\": %g, "
            "\"depth\": %g, \"sizes\": [0",
            separator, work.name.c_str(), count, work.doubleOperations, work.singleOperations, work.bytes, work.threads,
            work.depth);
    for (int64_t size : work.sizes) {
      fprintf(out, ", %ld", size);
    }
    fputs("]}", out);
    separator = ", ";
  }
  fputs("]}\n", out);
  fclose(out);
}

} // namespace sim
