#pragma once

#include <omp.h>

#include "base/float_environment.hpp"
#include "base/index.hpp"

namespace pretilt {

// Calls body(i) for every i in the range. The calls start in order. The body must not throw.
template <class Body>
void parallel_for(int threads, Range range, const Body& body) {
  if (threads == 1) {
    for (Index i = range.begin; i < range.end; ++i) body(i);
    return;
  }
#pragma omp parallel num_threads(threads)
  {
    const FloatEnvironment environment;
#pragma omp for schedule(monotonic : dynamic) nowait
    for (Index i = range.begin; i < range.end; ++i) body(i);
  }
}

// New threads inherit the floating-point settings of the one that starts them, and they stay in
// the pool that the host shares. So they must be started while the host's settings still hold.
inline void start_threads(int threads) {
#pragma omp parallel num_threads(threads) if (threads > 1)
  {
#pragma omp flush
  }
}

// Which thread of parallel_for this is, from 0, even inside a parallel region of the host's.
inline Index thread_index(int threads) { return threads == 1 ? 0 : omp_get_thread_num(); }

}  // namespace pretilt
