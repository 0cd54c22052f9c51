#pragma once

#include <vector>

#include "parallel/domain/decomposition.hpp"

namespace pretilt::cluster {

// Where each rank's subdomain lies. All subdomains have one size.
class Layout {
 public:
  // Each rank adds itself.
  void add(Index rank, const pretilt_grid& grid) {
    const std::int64_t* const size = grid.block_size;
    const std::int64_t* const start = grid.block_start;
    counts_ = {grid.nx / size[0], grid.ny / size[1], grid.nz / size[2]};
    ranks_.resize(columns() * counts_.z);
    places_.resize(ranks_.size());
    places_.at(rank) = {start[0] / size[0], start[1] / size[1], start[2] / size[2]};
    ranks_[number_of(places_[rank])] = rank;
  }

  RankCoordinates counts() const { return counts_; }
  Index columns() const { return counts_.x * counts_.y; }
  RankCoordinates place_of(Index rank) const { return places_[rank]; }
  // The coordinates along x and y are periodic.
  Index rank_at(RankCoordinates place) const { return ranks_[number_of(place)]; }
  // The rank that stands for a z group.
  Index first_in(Index z_group) const { return rank_at({0, 0, z_group}); }

 private:
  Index number_of(RankCoordinates at) const {
    return (at.z * counts_.y + wrap(at.y, counts_.y)) * counts_.x + wrap(at.x, counts_.x);
  }

  RankCoordinates counts_{};
  std::vector<Index> ranks_;
  std::vector<RankCoordinates> places_;
};

}  // namespace pretilt::cluster
