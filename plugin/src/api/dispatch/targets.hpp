// Which instruction sets Highway compiles for. It must come before any of its headers.
#pragma once

// Highway's assertions would make a debug build need its library.
#define HWY_IS_DEBUG_BUILD 0
#define HWY_COMPILE_ALL_ATTAINABLE
// Plain scalars as the last resort. Emulated vectors are very slow to compile.
#define HWY_BROKEN_EMU128 1
// Only these. Each release of Highway adds more, and sizeless vectors such as SVE's cannot sit in
// the arrays that the stencils slide through.
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_SSE4 | PRETILT_ANY_NEON | HWY_SCALAR))
// The last of Arm's targets is HWY_NEON_WITHOUT_AES, a name that Highway 1.0.3 lacks.
#define PRETILT_ANY_NEON (HWY_NEON | (1LL << HWY_HIGHEST_TARGET_BIT_ARM))
// This turns off Highway's choice at run time on Arm, where every processor has NEON. It would
// compile for AES, which not all have, and GCC cannot inline that into implicit constructors.
#define TOOLCHAIN_MISS_SYS_AUXV_H

// For lambdas: they need the instruction set named again, and must not become calls.
#define PRETILT_INLINE HWY_ATTR __attribute__((always_inline))
