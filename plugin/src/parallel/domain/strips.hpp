#pragma once

#include "support/base/parallel.hpp"

namespace pretilt {

// Some rows of one layer.
struct Strip {
  static constexpr Index kMaxRows = 32;
  static Index count_in(Range rows) { return divide_up(rows.size(), kMaxRows); }
  // The strips of these rows and layers, in the order in which threads divide them.
  static Range numbers_in(Range rows, Range layers) { return {0, count_in(rows) * layers.size()}; }
  static Strip numbered(Index job, Range rows, Range layers) {
    const Index number = job / layers.size();
    return {rows.part(number, count_in(rows)), layers.begin + job % layers.size(), number};
  }

  Range rows;
  Index layer;
  Index number;  // among the strips of its layer
};

// Threads divide a subdomain along y, as they do when they read the host's arrays and when they
// sweep. So a cell stays in one thread's cache from stage to stage.
template <class Body>
void for_each_strip(int threads, Range rows, Range layers, const Body& body) {
  parallel_for(threads, Strip::numbers_in(rows, layers),
               [&](Index job) { body(Strip::numbered(job, rows, layers)); });
}

}  // namespace pretilt
