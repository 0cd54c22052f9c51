#pragma once

#include <omp.h>

#include <atomic>
#include <exception>
#include <vector>

#include "support/base/float_environment.hpp"
#include "support/base/index.hpp"

namespace pretilt {

// Calls body(thread) on up to so many threads at once. The body must not throw.
template <class Body>
void on_each_thread(int threads, const Body& body) {
  if (threads == 1) return body(Index{0});
  const HostEnvironment host;
#pragma omp parallel num_threads(threads)
  {
    const FloatEnvironment environment;
    body(Index{omp_get_thread_num()});
  }
}

// Calls body(i) for every i in the range. The body must not throw. Each thread has one chunk of
// the range, since cores may not share a cache. When that is done, it helps the others from the
// far ends of theirs.
template <class Body>
void parallel_for(int threads, Range range, const Body& body) {
  if (threads == 1 || range.empty()) {
    for (Index i = range.begin; i < range.end; ++i) body(i);
    return;
  }
  struct alignas(64) Chunk {
    std::atomic<Index> taken = 0, taken_by_others = 0;
  };
  std::vector<Chunk> chunks(threads);
  on_each_thread(threads, [&](Index thread) {
    for (Index step = 0; step < threads; ++step) {
      const Index owner = wrap(thread - step, threads);
      const Range jobs = range.part(owner, threads);
      Chunk& chunk = chunks[owner];
      for (Index next = jobs.begin; chunk.taken++ < jobs.size(); ++next) {
        body(owner == thread ? next : jobs.end - ++chunk.taken_by_others);
      }
    }
  });
}

// The same for a body that may throw. The error of the first index that has one is thrown again.
template <class Body>
void parallel_for_may_throw(int threads, Range range, const Body& body) {
  if (threads == 1) return parallel_for(1, range, body);
  std::vector<std::exception_ptr> errors(range.size());
  parallel_for(threads, range, [&](Index i) {
    try {
      body(i);
    } catch (...) {
      errors[i - range.begin] = std::current_exception();
    }
  });
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

// Which thread of parallel_for this is, from 0, even inside a parallel region of the host's.
inline Index thread_index(int threads) { return threads == 1 ? 0 : omp_get_thread_num(); }

}  // namespace pretilt
