// Stands in for NVRTC: compiles CUDA source for the host, with g++, and keeps the result for later runs.
#include "image.h"
#include "simulator.h"

#include <algorithm>
#include <cstring>
#include <dlfcn.h>
#include <filesystem>
#include <fstream>
#include <map>
#include <regex>
#include <sstream>
#include <unistd.h>

using namespace sim;
namespace fs = std::filesystem;

namespace {

constexpr int INVALID_INPUT = 3, COMPILATION = 6, INTERNAL_ERROR = 11;
#if MAJOR == 12
const std::vector<int> ARCHITECTURES = {50, 52, 53, 60, 61, 62, 70, 72, 75, 80, 86, 87, 89, 90};
#else
const std::vector<int> ARCHITECTURES = {75, 80, 86, 87, 88, 89, 90, 100, 103, 110, 120, 121};
#endif

struct Program : Object {
  std::map<std::string, std::string> files;
  std::string log, image;
  bool ptx = false;
  Program() : Object(false) {}
};

int run(const char *name, const std::function<void()> &body, int rules = ANYWHERE) {
  Status status = call(name, rules, body);
  return status == OK ? 0 : status == UNKNOWN ? INTERNAL_ERROR : status == INVALID_IMAGE ? COMPILATION : INVALID_INPUT;
}

std::string contents(const fs::path &file) {
  return (std::stringstream() << std::ifstream(file, std::ios::binary).rdbuf()).str();
}

fs::path home() {
  Dl_info self;
  dladdr((void *)sim::takeFaults, &self);
  return fs::canonical(self.dli_fname).parent_path();
}

std::string quoted(const fs::path &path) {
  return "'" + std::regex_replace(path.string(), std::regex("'"), "'\\''") + "'";
}

std::string withExports(const std::string &source) {
  std::string text = source;
  static const std::regex &kernel = *new std::regex(R"((?:^|\n)(?:KERNEL|extern "C" __global__ void) (\w+)\()");
  for (std::sregex_iterator found(source.begin(), source.end(), kernel), end; found != end; ++found) {
    text += "\nSIM_EXPORT(" + (*found)[1].str() + ")";
  }
  return text;
}

std::string sharedLibrary(Program &program, const std::string &definitions) {
  std::string all = SIM_VERSION + definitions;
  for (auto &[name, text] : program.files) {
    all += name + text;
  }
  fs::path library = home() / "programs" / (std::to_string(std::hash<std::string>()(all)) + ".so");
  if (!fs::exists(library)) {
    fs::path folder = library.string() + "." + std::to_string(getpid());
    fs::create_directories(folder);
    for (auto &[name, text] : program.files) {
      std::ofstream(folder / name) << (name == "main.cpp" ? withExports(text) : text);
    }
    std::string command = "cd " + quoted(folder) + " && g++ -std=c++20 -O1 -shared -fPIC -nostartfiles -nostdinc -s" +
                          " -fvisibility=hidden -fno-exceptions -fno-strict-aliasing -fno-math-errno" +
                          " -fsanitize=thread --param tsan-instrument-func-entry-exit=0 -nodefaultlibs" +
                          " -DSIM_DEVICE_CODE -include ../../kernel.h" + definitions +
                          " main.cpp ../../libsimulator.so -lm -lc -o out 2>log";
    if (system(command.c_str()) == 0) {
      fs::rename(folder / "out", library);
    }
    program.log = contents(folder / "log");
    fs::remove_all(folder);
  }
  require(fs::exists(library), INVALID_IMAGE, program.log.c_str());
  return contents(library);
}

void compile(Program &program, int count, const char *const *options) {
  int architecture = 52;
  std::string definitions;
  for (std::string option : std::vector<std::string>(options, options + count)) {
    std::smatch match;
    if (std::regex_match(option, match, std::regex("--gpu-architecture=(sm|compute)_(\\d+)"))) {
      program.ptx = match[1] == "compute";
      architecture = stoi(match[2]);
    } else if (std::regex_match(option, std::regex("-D\\w+=\\w+"))) {
      definitions += " " + option;
    } else {
      require(option == "--std=c++17", INVALID_VALUE, "an option is not simulated");
    }
  }
  require(std::count(ARCHITECTURES.begin(), ARCHITECTURES.end(), architecture), INVALID_VALUE,
          "this NVRTC does not know the architecture");
  std::string library = sharedLibrary(program, definitions);
  char header[200];
  snprintf(header, sizeof header, IMAGE_HEADER, program.ptx, architecture, library.size());
  program.image = header;
  for (unsigned char byte : library) {
    program.image += {char('a' + (byte >> 4)), char('a' + (byte & 15))};
  }
}

} // namespace

extern "C" {

int nvrtcVersion(int *major, int *minor) {
  return run(__func__, [&] { *major = MAJOR, *minor = MAJOR == 12 ? 6 : 0; });
}

int nvrtcGetNumSupportedArchs(int *count) {
  return run(__func__, [&] { *count = ARCHITECTURES.size(); });
}

int nvrtcGetSupportedArchs(int *architectures) {
  return run(__func__, [&] { std::copy(ARCHITECTURES.begin(), ARCHITECTURES.end(), architectures); });
}

int nvrtcCreateProgram(Program **program, const char *source, const char *, int headers, const char *const *texts,
                       const char *const *names) {
  return run(__func__, [&] {
    (*program = new Program)->files["main.cpp"] = source;
    for (int k = 0; k < headers; k++) {
      (*program)->files[fs::path(names[k]).filename()] = texts[k];
    }
  });
}

int nvrtcDestroyProgram(Program **program) {
  return run(
      __func__, [&] { delete &live(*program); }, RELEASE);
}

int nvrtcCompileProgram(Program *program, int count, const char *const *options) {
  return run(__func__, [&] { compile(live(program), count, options); });
}

int nvrtcGetProgramLogSize(Program *program, size_t *bytes) {
  return run(__func__, [&] { *bytes = live(program).log.size() + 1; });
}

int nvrtcGetProgramLog(Program *program, char *log) {
  return run(__func__, [&] { strcpy(log, live(program).log.c_str()); });
}

// A virtual architecture gives no cubin.
int nvrtcGetCUBINSize(Program *program, size_t *bytes) {
  return run(__func__, [&] { *bytes = live(program).ptx ? 0 : program->image.size() + 1; });
}

int nvrtcGetCUBIN(Program *program, char *cubin) {
  return run(__func__, [&] {
    require(!live(program).ptx, INVALID_VALUE, "there is no cubin for a virtual architecture");
    strcpy(cubin, program->image.c_str());
  });
}

int nvrtcGetPTXSize(Program *program, size_t *bytes) {
  return run(__func__, [&] { *bytes = live(program).image.size() + 1; });
}

int nvrtcGetPTX(Program *program, char *ptx) {
  return run(__func__, [&] { strcpy(ptx, live(program).image.c_str()); });
}
}
