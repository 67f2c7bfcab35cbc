// Makes CUDA source compile for the host. Every kernel's source is preceded by this file.
#pragma once

struct SimDim {
  unsigned x, y, z;
};

struct SimPlace {
  SimDim thread, block, blockSize, gridSize;
};

// A kernel as the driver finds it: its arguments' sizes, and a function that takes them from slots of eight bytes.
struct SimKernel {
  int count;
  int sizes[512];
  void (*run)(const unsigned long long *slots);
};

#ifdef SIM_DEVICE_CODE
// It never changes as one thread sees it, and so its reads are not checked.
extern "C" const SimPlace simPlace;
#else
extern "C" SimPlace simPlace;
#endif
extern "C" int simAtomicAdd(int *address, int value);
extern "C" void simBarrier();
extern "C" double simShuffle(unsigned mask, double value, int sourceLane);

#ifdef SIM_DEVICE_CODE
#define __global__
#define __device__
#define __launch_bounds__(...)
#define __shared__ static
#define threadIdx simPlace.thread
#define blockIdx simPlace.block
#define blockDim simPlace.blockSize
#define gridDim simPlace.gridSize
#define __syncthreads simBarrier
#define atomicAdd simAtomicAdd

inline double __shfl_down_sync(unsigned mask, double value, unsigned distance) {
  unsigned lane = threadIdx.x % 32;
  return simShuffle(mask, value, lane + distance < 32 ? lane + distance : lane);
}

inline double __longlong_as_double(long long bits) { return __builtin_bit_cast(double, bits); }

#define SIM_MATH(name)                                                                                                 \
  inline double name(double v) { return __builtin_##name(v); }                                                         \
  inline float name(float v) { return __builtin_##name##f(v); }
SIM_MATH(fabs)
SIM_MATH(sqrt)
SIM_MATH(exp)
SIM_MATH(log)
SIM_MATH(log1p)

template <int...> struct SimIndices {};

template <auto Kernel, class... Argument, int... I>
void simCall(void (*)(Argument...), const unsigned long long *slots, SimIndices<I...>) {
  Kernel(*(const Argument *)(slots + I)...);
}

template <auto Kernel, class... Argument> constexpr SimKernel simDescribe(void (*)(Argument...)) {
  return {sizeof...(Argument), {sizeof(Argument)...}, [](const unsigned long long *slots) {
            simCall<Kernel>(Kernel, slots, SimIndices<__integer_pack((int)sizeof...(Argument))...>());
          }};
}

#define SIM_EXPORT(name)                                                                                               \
  extern "C" __attribute__((visibility("default"))) constexpr SimKernel sim_##name = simDescribe<name>(name);
#endif
