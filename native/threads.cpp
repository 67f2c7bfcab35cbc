// Each thread of a block is a fibre, which runs until it ends or reaches a barrier or a shuffle. Kernels are compiled
// with the thread sanitiser's calls, and this file answers them.
#include "threads.h"
#include "races.h"

#include <algorithm>
#include <cstring>
#include <utility>

SimPlace simPlace;

// Saves the registers that a call must keep and the stack pointer, and takes up another's.
extern "C" void simSwitch(void **save, void *resume);
asm(R"(
.pushsection .text
.hidden simSwitch
.globl simSwitch
simSwitch:
  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
  mov %rsp, (%rdi)
  mov %rsi, %rsp
  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
  pop %rax
  jmp *%rax
.popsection
)");

namespace sim {
namespace {

constexpr int WARP = 32, MAX_THREADS = 1024;
// Not a power of two, so that the stacks' tops fall in different cache sets.
constexpr size_t STACK = (32 << 10) + 448;

enum State { READY, AT_BARRIER, AT_SHUFFLE, DONE };

struct Fibre {
  void *stackPointer;
  State state;
  SimDim index;
  double given, taken;
  int sourceLane;
  // Its accesses since the last barrier, and whether any has gone to device memory.
  double steps;
  bool busy;
};

alignas(64) char stacks[MAX_THREADS][STACK];
Fibre fibres[MAX_THREADS];
Fibre *current;
void *scheduler;
const char *fault;

struct {
  const SimKernel *kernel;
  Extent module;
  int device;
  const std::vector<unsigned long long> *slots;
  const std::string *name;
  bool findsRaces;
  double busyThreads, depth;
} launch;

// Shared memory, or a barrier, answers in about this share of the time that device memory takes.
constexpr double NEAR = 1.0 / 16;
constexpr size_t MOST_SHARED = 1 << 20;

Ticks ticks;
Marks sharedMarks[MOST_SHARED / 4];

void pause(State state) {
  current->state = state;
  simSwitch(&current->stackPointer, scheduler);
}

void fail(const char *message) {
  fault = message;
  pause(DONE);
}

void fibreMain() {
  launch.kernel->run(launch.slots->data());
  pause(DONE);
}

bool within(const char *address, const void *start, size_t bytes) {
  return (size_t)(address - (const char *)start) < bytes;
}

void check(const char *address, size_t bytes, Access access) {
  bool shared = !touch(address, bytes, launch.device);
  if (shared && !within(address, launch.module.shared, launch.module.end - launch.module.shared)) {
    if (within(address, &simPlace, sizeof simPlace) || within(address, stacks, sizeof stacks) ||
        within(address, launch.module.start, launch.module.end - launch.module.start) ||
        within(address, launch.slots->data(), 8 * launch.slots->size())) {
      return;
    }
    fail(!inDeviceSpace(address) ? "a kernel uses a host pointer"
         : access == READ        ? "a kernel reads out of bounds, or after a free"
                                 : "a kernel writes out of bounds, or after a free");
  }
  if ((size_t)address & (std::min<size_t>(bytes & -bytes, 8) - 1)) {
    fail("a kernel's access is misaligned");
  }
  current->steps += shared ? NEAR : 1;
  current->busy |= !shared;
  if (launch.findsRaces) {
    Marks *words = shared ? sharedMarks + (address - launch.module.shared) / 4 : &marksAt(address);
    for (size_t k = 0; 4 * k < bytes; k++) {
      if (ticks.races(words[k], access, current - fibres, shared)) {
        fail(shared ? "two threads race for a word of shared memory" : "two threads race for a word of device memory");
      }
    }
  }
}

// The steps of the slowest thread since the last barrier.
double slowest(int threads) {
  double most = 0;
  for (Fibre *fibre = fibres; fibre < fibres + threads; fibre++) {
    most = std::max(most, std::exchange(fibre->steps, 0));
  }
  return most + NEAR;
}

// The arguments that are neither addresses nor fractions.
std::vector<int64_t> sizesIn(const std::vector<unsigned long long> &slots) {
  std::vector<int64_t> sizes;
  std::copy_if(slots.begin(), slots.end(), std::back_inserter(sizes),
               [](auto slot) { return slot > 1 && slot < 1ULL << 40; });
  return sizes;
}

int javaHash(const std::string &text) {
  unsigned hash = 0;
  for (char c : text) {
    hash = 31 * hash + c;
  }
  return hash;
}

bool allAre(State state, int first, int end) {
  return std::all_of(fibres + first, fibres + end, [=](const Fibre &fibre) { return fibre.state == state; });
}

bool releaseWarps(int threads) {
  bool released = false;
  for (int first = 0; first + WARP <= threads; first += WARP) {
    if (allAre(AT_SHUFFLE, first, first + WARP)) {
      for (int t = first; t < first + WARP; t++) {
        fibres[t].taken = fibres[first + fibres[t].sourceLane].given;
        fibres[t].state = READY;
      }
      released = true;
    }
  }
  return released;
}

void runBlock(SimDim size) {
  int threads = size.x * size.y * size.z;
  memset(launch.module.shared, 0xff, launch.module.end - launch.module.shared);
  for (int t = 0; t < threads; t++) {
    // Six registers, where to start, and the place of a return address.
    void **top = (void **)(stacks[t] + STACK) - 8;
    top[6] = (void *)fibreMain;
    fibres[t] = {top, READY, {t % size.x, t / size.x % size.y, t / size.x / size.y}, 0, 0, 0, 0, false};
  }
  ticks.beginBlock();
  double depth = 0;
  while (!allAre(DONE, 0, threads)) {
    for (current = fibres; current < fibres + threads; current++) {
      if (current->state == READY) {
        simPlace.thread = current->index;
        simSwitch(&scheduler, current->stackPointer);
        if (fault) {
          throw Refusal{ILLEGAL_ADDRESS, fault + (", in " + *launch.name)};
        }
      }
    }
    if (allAre(AT_BARRIER, 0, threads)) {
      std::for_each(fibres, fibres + threads, [](Fibre &fibre) { fibre.state = READY; });
      ticks.passBarrier();
      depth += slowest(threads);
    } else {
      require(releaseWarps(threads) || allAre(DONE, 0, threads), LAUNCH_FAILED,
              "not all threads reach a barrier or a shuffle");
    }
  }
  launch.depth = std::max(launch.depth, depth + slowest(threads));
  launch.busyThreads += std::count_if(fibres, fibres + threads, [](const Fibre &fibre) { return fibre.busy; });
}

} // namespace

void runGrid(const std::string &name, const SimKernel &kernel, Extent module, int device, SimDim grid, SimDim block,
             const std::vector<unsigned long long> &slots) {
  launch = {&kernel, module, device, &slots, &name, setting("RACES") != 0, 0, 0};
  require(size_t(module.end - module.shared) <= MOST_SHARED, LAUNCH_FAILED, "the module has too much shared memory");
  if (ticks.beginLaunch(block.x * block.y * block.z)) {
    clearMarks();
    memset(sharedMarks, 0, sizeof sharedMarks);
  }
  counter("kernel " + std::to_string(javaHash(name)))++;
  fault = nullptr;
  simPlace.gridSize = grid;
  simPlace.blockSize = block;
  // Backwards, since a device promises no order.
  for (uint64_t b = (uint64_t)grid.x * grid.y * grid.z; b-- > 0;) {
    simPlace.block = {unsigned(b % grid.x), unsigned(b / grid.x % grid.y), unsigned(b / grid.x / grid.y)};
    runBlock(block);
  }
  noteTouched({name, sizesIn(slots), 0, 0, 0, launch.busyThreads, launch.depth});
}

} // namespace sim

void simBarrier() { sim::pause(sim::AT_BARRIER); }

double simShuffle(unsigned mask, double value, int sourceLane) {
  if (mask != ~0u) {
    sim::fail("only shuffles of a whole warp are simulated");
  }
  sim::current->given = value;
  sim::current->sourceLane = sourceLane;
  sim::pause(sim::AT_SHUFFLE);
  return sim::current->taken;
}

int simAtomicAdd(int *address, int value) {
  sim::check((const char *)address, sizeof value, sim::ATOMIC);
  return std::exchange(*address, *address + value);
}

extern "C" void __tsan_init() {}
extern "C" void __tsan_read_range(const char *address, size_t bytes) { sim::check(address, bytes, sim::READ); }
extern "C" void __tsan_write_range(const char *address, size_t bytes) { sim::check(address, bytes, sim::WRITE); }

#define SANITISER_CALLS(bytes)                                                                                         \
  extern "C" __attribute__((flatten)) void __tsan_read##bytes(const char *address) {                                   \
    sim::check(address, bytes, sim::READ);                                                                             \
  }                                                                                                                    \
  extern "C" __attribute__((flatten)) void __tsan_write##bytes(const char *address) {                                  \
    sim::check(address, bytes, sim::WRITE);                                                                            \
  }

SANITISER_CALLS(1)
SANITISER_CALLS(2)
SANITISER_CALLS(4)
SANITISER_CALLS(8)
SANITISER_CALLS(16)
