#pragma once

#include <memory>

#include "medium/medium.hpp"
#include "team/parcel.hpp"
#include "tilt/route.hpp"

namespace pretilt {

// One tile's worth of values, on the stack.
struct alignas(64) TileValues : std::array<float, kMostTileRays> {};

// A tile of rays on its way along a route.
class Bundle {
 public:
  static constexpr Index kStateArrays = 5;

  explicit Bundle(const Domain& domain) : domain_(&domain) {}

  void reserve(Index kept_arrays);
  void start(std::shared_ptr<const Route> route, Index tile);

  const Route& route() const { return *route_; }
  // Runs of stops. At the end of each, the tile passes to another rank of this level.
  const std::vector<Range>& legs() const { return legs_; }
  // The rank, on `level`, that is as far from this one as the tile moves between two shifts.
  Index peer(Shift from, Shift to, Index level) const;

  // The rays that this rank holds at a stop, padding included.
  Index rays(const Stop& stop) const;
  // Of the two logs, or of extinction and emission times `factor`.
  Sampling sampling(const Stop& stop, const Medium& medium, float factor = 1) const;
  void sample_map(const Stop& stop, const Planes& map, float* rays) const;
  Spreading spreading(const Stop& stop, const Stencil& stencil, double weight, float* plane) const;

  // What travels with the tile, and what stays on this rank.
  float* state(Index array) const { return travelling.contents.data() + array * array_size(); }
  float* kept(Index array) const { return kept_.data() + array * array_size(); }
  Index array_size() const { return domain_->tiling.most_rays(); }

  // The floats in a buffer of so many arrays.
  static Index floats(const Domain& domain, Index arrays) {
    return arrays * domain.tiling.most_rays();
  }

  Parcel travelling;

 private:
  // Which rays this rank holds from a stop on.
  struct Place {
    const Stop* from;
    Index moved_x, moved_y;  // ranks
    Range columns, rows;
  };
  const Place& place_of(const Stop& stop) const;
  Footprint footprint(const Stop& stop, int taps) const;

  const Domain* domain_;
  std::shared_ptr<const Route> route_;
  Index tile_x_ = 0, tile_y_ = 0;
  std::vector<Range> legs_;
  std::vector<Place> places_;
  Buffer kept_;
};

}  // namespace pretilt
