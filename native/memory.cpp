// Device memory. Addresses are never used twice and every allocation is followed by a gap, so each access can be
// judged.
#include "races.h"
#include "simulator.h"

#include <algorithm>
#include <cstring>
#include <map>
#include <sys/mman.h>
#include <unistd.h>

namespace sim {
namespace {

constexpr size_t SPACE = 1ULL << 42;
constexpr size_t PAGE = 1 << 16;
constexpr size_t POISON_BYTES = 16 << 20;
// As a double or a float this is NaN, and as an index -1.
constexpr int POISON = 0xff;

void *reserve(void *at, size_t bytes, int protection) {
  return mmap(at, bytes, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (at ? MAP_FIXED : 0), -1, 0);
}

// For each page, where its allocation ends (0 if it has none), and on which device.
struct Page {
  size_t end;
  int device;
  unsigned launch;
};

char *const space = (char *)reserve(nullptr, SPACE, PROT_NONE);
Page *const pages = (Page *)reserve(nullptr, SPACE / PAGE * sizeof(Page), PROT_READ | PROT_WRITE);
constexpr size_t WORD = 4;
Marks *const marks = (Marks *)reserve(nullptr, SPACE / WORD * sizeof(Marks), PROT_READ | PROT_WRITE);
size_t used = PAGE;
unsigned launches = 1;
size_t accesses, accessedBytes, reachedBytes;
auto &allocations = *new std::map<const char *, size_t>;
auto &pinned = *new std::map<const char *, size_t>;

// Fresh memory is a private view of this file, so only what is written takes room.
int poisonFile() {
  static int file = [] {
    int made = memfd_create("poison", MFD_CLOEXEC);
    std::vector<char> bytes(POISON_BYTES, (char)POISON);
    require(write(made, bytes.data(), bytes.size()) == (ssize_t)bytes.size(), UNKNOWN, "no room for the poison");
    return made;
  }();
  return file;
}

} // namespace

int64_t bytesInUse(int device) {
  int64_t total = 0;
  for (auto [start, bytes] : allocations) {
    total += device < 0 || pages[(start - space) / PAGE].device == device ? bytes : 0;
  }
  return total;
}

int64_t leakedBytes() {
  int64_t total = bytesInUse(-1);
  for (auto [start, bytes] : pinned) {
    total += bytes;
  }
  return total;
}

void *allocate(size_t bytes) {
  require(bytes > 0, INVALID_VALUE, "an allocation of no bytes");
  bool fits = (int64_t)bytes <= setting("MEMORY") - bytesInUse(currentDevice());
  require(fits || setting("OVERCOMMIT"), OUT_OF_MEMORY, "");
  counter("pagedBytes") += fits ? 0 : bytes;
  require(used + bytes + 2 * PAGE < SPACE, UNKNOWN, "the simulator has run out of addresses");
  char *start = space + used;
  for (size_t at = 0; at < bytes; at += POISON_BYTES) {
    void *view = mmap(start + at, std::min(POISON_BYTES, bytes - at), PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE, poisonFile(), 0);
    require(view != MAP_FAILED, OUT_OF_MEMORY, "the host cannot map this much");
  }
  std::fill(pages + used / PAGE, pages + (used + bytes - 1) / PAGE + 1, Page{used + bytes, currentDevice(), 0});
  used += (bytes / PAGE + 2) * PAGE;
  allocations[start] = bytes;
  counter("allocations")++;
  counter("peakBytes") = std::max(counter("peakBytes"), bytesInUse(currentDevice()));
  return start;
}

void release(const void *memory) {
  auto found = allocations.find((const char *)memory);
  require(found != allocations.end(), INVALID_VALUE, "the memory is not a live allocation");
  size_t offset = found->first - space;
  std::fill(pages + offset / PAGE, pages + (offset + found->second - 1) / PAGE + 1, Page{});
  reserve(space + offset, found->second, PROT_NONE);
  madvise(marks + offset / WORD, found->second / WORD * sizeof(Marks), MADV_DONTNEED);
  allocations.erase(found);
}

void *allocatePinned(size_t bytes) {
  char *memory = (char *)memset(new char[bytes], POISON, bytes);
  pinned[memory] = bytes;
  counter("allocations")++;
  return memory;
}

void releasePinned(void *memory) {
  require(pinned.erase((char *)memory), INVALID_VALUE, "the memory is not a live page-locked allocation");
  delete[](char *) memory;
}

Marks &marksAt(const void *address) { return marks[((const char *)address - space) / WORD]; }

void clearMarks() { madvise(marks, used / WORD * sizeof(Marks), MADV_DONTNEED); }

bool inDeviceSpace(const void *address) { return (size_t)((const char *)address - space) < SPACE; }

bool accessible(const void *address, size_t bytes, int device) {
  size_t offset = (const char *)address - space;
  return offset < SPACE && bytes < SPACE && offset + bytes <= pages[offset / PAGE].end &&
         pages[offset / PAGE].device == device;
}

bool touch(const void *address, size_t bytes, int device) {
  if (!accessible(address, bytes, device)) {
    return false;
  }
  size_t page = ((const char *)address - space) / PAGE;
  accesses++;
  accessedBytes += bytes;
  if (pages[page].launch != launches) {
    pages[page].launch = launches;
    reachedBytes += std::min(PAGE, pages[page].end - page * PAGE);
  }
  return true;
}

// A kernel's arithmetic cannot be seen, so each access stands for one multiply-add.
void noteTouched(Launch launch) {
  launch.doubleOperations = 2.0 * accesses;
  launch.bytes = std::min(accessedBytes, reachedBytes);
  noteWork(launch);
  accesses = accessedBytes = reachedBytes = 0;
  launches++;
}

void requireDevice(const void *address, size_t bytes, int device) {
  require(inDeviceSpace(address), ILLEGAL_ADDRESS, "a host pointer stands where a device pointer belongs");
  require(accessible(address, bytes, device), ILLEGAL_ADDRESS, "an access is out of bounds, or after a free");
}

void requirePinned(const void *address, size_t bytes) {
  auto after = pinned.upper_bound((const char *)address);
  bool inside =
      after != pinned.begin() && (const char *)address + bytes <= std::prev(after)->first + std::prev(after)->second;
  require(inside, INVALID_VALUE, "an asynchronous copy leaves page-locked memory");
}

} // namespace sim
