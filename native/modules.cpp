// Stands in for libcuda: modules and launches.
#include "image.h"
#include "threads.h"

#include <cstdio>
#include <cstring>
#include <dlfcn.h>
#include <link.h>
#include <list>
#include <map>
#include <sys/mman.h>
#include <unistd.h>

using namespace sim;

namespace {

struct Code {
  void *library;
  Extent extent;
};

struct Module;

struct Function {
  const SimKernel *kernel;
  Extent extent;
  Module *module;
  std::string name;
};

struct Module : Object {
  Code code;
};

Extent extentOf(void *library) {
  link_map *map;
  dlinfo(library, RTLD_DI_LINKMAP, &map);
  char *base = (char *)map->l_addr;
  auto header = (ElfW(Ehdr) *)base;
  Extent extent{base, base, base};
  for (int k = 0; k < header->e_phnum; k++) {
    auto &segment = ((ElfW(Phdr) *)(base + header->e_phoff))[k];
    if (segment.p_type == PT_LOAD) {
      extent = {base, base + segment.p_vaddr + segment.p_filesz, base + segment.p_vaddr + segment.p_memsz};
    }
  }
  return extent;
}

// Each image is loaded once, and stays.
Code load(const std::string &hexadecimal) {
  static auto &loaded = *new std::map<std::string, Code>;
  if (!loaded.count(hexadecimal)) {
    std::vector<char> bytes(hexadecimal.size() / 2);
    for (size_t k = 0; k < bytes.size(); k++) {
      bytes[k] = (hexadecimal[2 * k] - 'a') << 4 | (hexadecimal[2 * k + 1] - 'a');
    }
    int file = memfd_create("module", MFD_CLOEXEC);
    require(write(file, bytes.data(), bytes.size()) == (ssize_t)bytes.size(), OUT_OF_MEMORY, "no room for a module");
    void *library = dlopen(("/proc/self/fd/" + std::to_string(file)).c_str(), RTLD_NOW);
    require(library, INVALID_IMAGE, library ? "" : dlerror());
    loaded[hexadecimal] = {library, extentOf(library)};
  }
  return loaded[hexadecimal];
}

} // namespace

extern "C" {

int cuModuleLoadData(Module **module, const char *image) {
  return call(__func__, SYNCHRONISING, [&] {
    int ptx, architecture;
    size_t bytes;
    require(sscanf(image, IMAGE_HEADER, &ptx, &architecture, &bytes) == 3, INVALID_IMAGE, "");
    require(architecture <= setting("ARCH") && (ptx || architecture / 10 == setting("ARCH") / 10), NO_BINARY_FOR_GPU,
            "the image is for another architecture");
    Code code = load(std::string(strchr(image, ':') + 1, 2 * bytes));
    (*module = new Module)->code = code;
  });
}

int cuModuleUnload(Module *module) {
  return call(__func__, SYNCHRONISING | RELEASE, [&] { delete &live(module); });
}

int cuModuleGetFunction(Function **function, Module *module, const char *name) {
  return call(__func__, UNSAFE, [&] {
    static auto &functions = *new std::list<Function>;
    auto kernel = (const SimKernel *)dlsym(live(module).code.library, (std::string("sim_") + name).c_str());
    require(kernel, NOT_FOUND, "the module has no such kernel");
    *function = &functions.emplace_back(Function{kernel, module->code.extent, module, name});
  });
}

int cuLaunchKernel(Function *function, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX, unsigned blockY,
                   unsigned blockZ, unsigned sharedBytes, Stream *stream, void **arguments, void **extra) {
  return call(__func__, CONTEXT, [&] {
    int device = live(function->module).device;
    uint64_t threads = (uint64_t)blockX * blockY * blockZ;
    require(gridX && gridY && gridZ && gridX <= INT32_MAX && gridY <= 65535 && gridZ <= 65535, INVALID_VALUE,
            "the grid is beyond the limits");
    require(threads > 0 && threads <= 1024 && blockZ <= 64, INVALID_VALUE, "the block is beyond the limits");
    require(sharedBytes == 0 && !extra, INVALID_VALUE, "dynamic shared memory and extra options are not simulated");
    // The arguments are copied now, so a graph freezes them.
    std::vector<unsigned long long> slots(function->kernel->count);
    for (size_t k = 0; k < slots.size(); k++) {
      memcpy(&slots[k], arguments[k], function->kernel->sizes[k]);
    }
    live(stream).launch([=] {
      live(function->module);
      runGrid(function->name, *function->kernel, function->extent, device, {gridX, gridY, gridZ},
              {blockX, blockY, blockZ}, slots);
    });
  });
}
}
