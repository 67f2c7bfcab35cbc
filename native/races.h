// Finds races: two threads of a launch that touch one word, at least one of them writing, with no barrier between them.
// Each thread gets a new tick after every barrier, and each word keeps the ticks of its writer and of its reader.
#pragma once

#include <cstdint>

namespace sim {

enum Access { READ, WRITE, ATOMIC };

struct Marks {
  uint32_t writer, reader;
};

class Ticks {
  static constexpr uint32_t ATOMICALLY = 1u << 31;

  // The first tick of the launch, of the block, and since the block's last barrier.
  uint32_t launch = 1, block = 1, epoch = 1;
  uint32_t threads = 0;

public:
  // Returns whether the ticks have started again, so that all the marks must be cleared.
  bool beginLaunch(int blockSize) {
    passBarrier();
    bool again = epoch > ATOMICALLY / 4;
    launch = epoch = again ? 1 : epoch;
    threads = blockSize;
    return again;
  }

  void beginBlock() {
    passBarrier();
    block = epoch;
  }

  // One more tick stands for several threads.
  void passBarrier() { epoch += threads + 1; }

  // Notes an access. Each block has shared memory of its own.
  bool races(Marks &word, Access access, int thread, bool shared) const {
    uint32_t own = epoch + thread, first = shared ? block : launch;
    auto unordered = [&](uint32_t tick) { return tick >= first && (tick < block || (tick >= epoch && tick != own)); };
    auto joined = [&](uint32_t tick) { return !unordered(tick) ? own : tick < block ? tick : epoch + threads; };
    uint32_t writer = word.writer & ~ATOMICALLY;
    if ((unordered(writer) && !(access == ATOMIC && word.writer & ATOMICALLY)) ||
        (access != READ && unordered(word.reader))) {
      return true;
    }
    if (access == READ) {
      word.reader = joined(word.reader);
    } else {
      word.writer = access == WRITE ? own : joined(writer) | ATOMICALLY;
    }
    return false;
  }
};

// Those of a word of device memory.
Marks &marksAt(const void *address);
void clearMarks();

} // namespace sim
