// What the stand-in NVRTC gives the stand-in driver: a header in text, then a shared library in hexadecimal.
#pragma once

// It changes whenever kernels must be compiled again. native/build sets it.
#ifndef SIM_VERSION
#define SIM_VERSION "unset"
#endif

// Whether it is PTX, the architecture, and the library's bytes.
#define IMAGE_HEADER "simulated " SIM_VERSION " %d %d %zu:"
