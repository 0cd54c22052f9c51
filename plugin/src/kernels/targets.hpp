// Which instruction sets Highway compiles for. It must come before any of its headers.
#pragma once

// Highway's assertions would make a debug build need its library.
#define HWY_IS_DEBUG_BUILD 0
#define HWY_COMPILE_ALL_ATTAINABLE
// Plain scalars as the last resort. Emulated vectors are very slow to compile.
#define HWY_BROKEN_EMU128 1
// Sizeless vectors cannot sit in the arrays that the stencils slide through.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

// For lambdas: they need the instruction set named again, and must not become calls.
#define PRETILT_INLINE HWY_ATTR __attribute__((always_inline))
