// What a tile of rays does at each stop of a heating route. On the way up it samples the medium and
// climbs the ladder. On the way down it finds what each slab gained, and deposits that.
#pragma once

#include "rays/tile.hpp"
#include "scheme/collect.hpp"

namespace pretilt {

class HeatingWalk {
 public:
  static constexpr Index kArraysGoingUp = 4;
  static constexpr Index kArraysGoingDown = 1;

  // Returns once a tile on its way down may deposit on this layer. Without it, results are kept.
  using WaitForTurn = std::function<void(Index layer)>;

  HeatingWalk(const Domain& domain, const Medium& medium, const HeatingPlan& plan,
              const FloorFlux& floor, const Deposits& deposits, const Totals& totals)
      : domain_(domain),
        kernels_(domain.kernels->rays),
        medium_(medium),
        plan_(plan),
        floor_(floor),
        deposits_(deposits),
        totals_(totals) {}

  // How many arrays each stop keeps for the way down: a rung for the gain, and perhaps one for the
  // mean intensity.
  Index arrays_per_stop() const { return totals_.wants_mean_intensity ? 4 : 2; }

  // A leg that reaches the ceiling comes down again at once, while it is still in cache.
  void go_up(const Tile& tile, Range stops, const WaitForTurn& turn) const;
  void go_down(const Tile& tile, Range stops, const WaitForTurn& turn) const;
  void deposit_kept(const Tile& tile, Index index) const;

 private:
  Rung gain_of(const Tile& tile, Index stop) const;
  Rung mean_of(const Tile& tile, Index stop) const;
  void rise_through(const Tile& tile, Index index) const;
  void descend(const Tile& tile, Range stops, const WaitForTurn& turn) const;
  Cells heated_cells(const Tile& tile, const RouteStop& stop) const;
  void deposit_mean_intensity(const Tile& tile, Index index) const;
  void deposit_flux(const Tile& tile, const RouteStop& stop, const float* flux) const;

  const Domain& domain_;
  const RayKernels& kernels_;
  const Medium& medium_;
  const HeatingPlan& plan_;
  const FloorFlux& floor_;
  const Deposits& deposits_;
  const Totals& totals_;
};

}  // namespace pretilt
