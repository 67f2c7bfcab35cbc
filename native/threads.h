// Runs a kernel.
#pragma once

#include "kernel.h"
#include "simulator.h"

namespace sim {

// Where a module lies in memory. Its zero-filled part, from `shared` on, holds its shared variables.
struct Extent {
  char *start, *shared, *end;
};

void runGrid(const std::string &name, const SimKernel &kernel, Extent module, int device, SimDim grid, SimDim block,
             const std::vector<unsigned long long> &slots);

} // namespace sim
