#pragma once

#include <vector>

#include "parallel/team/loans.hpp"

namespace pretilt {

// The layers that each level solves: its own, moved as little as makes the work even. A whole layer
// is too coarse a step, so two levels may share one, each solving it for some of the directions.
// A level has layers for all directions or for none.
class Shares {
 public:
  // `costs` holds the relative work in each layer of `all` for each direction, layer by layer.
  Shares(const std::vector<Range>& own, LoanLimits limits, Range all,
         const std::vector<double>& costs);

  Range layers(Index level, Index direction) const;
  // The layers that each level solves for any direction.
  const std::vector<Range>& by_level() const { return by_level_; }

 private:
  Index first_layer_, directions_;
  std::vector<Index> cuts_;  // in `costs`, where each level starts, and where the last one ends
  std::vector<Range> by_level_;
};

}  // namespace pretilt
