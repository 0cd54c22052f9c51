#pragma once

#include "cpu/cells/spline_medium.hpp"
#include "cpu/rays/tile_solver.hpp"
#include "cpu/sweep/tile_exchange.hpp"

namespace pretilt {

// Interpolates the medium onto straight rays, solves along them with vector loops, and deposits the
// results on the cells.
class PretiltOperator final : public TransferOperator {
 public:
  PretiltOperator(CpuDomain& domain, AccuracyLevel level);

  void set_extinction(const Medium& medium, const SweepOutputs& outputs) override;
  void sweep(const Medium& medium, Totals& totals, const SweepCallbacks& callbacks) override;

 private:
  void reserve(const SweepOutputs& outputs) override;
  std::vector<Planes*> deposits_for(const SweepOutputs& outputs);
  RankBoxes footprint() const;
  double middle_height() const;
  void clear_deposits(const SweepOutputs& outputs);
  std::shared_ptr<RayPath> heating_path(Index index) const;
  void solve_all_tiles(const TileSolver& solver, const SweepCallbacks& callbacks);

  const Accuracy accuracy_;
  // These two follow from the extinction.
  std::vector<RayDirection> directions_;
  std::optional<LoadBalance> balance_;
  // A sweep's working memory.
  SplineMedium spline_;
  CellAverages averages_;
  BottomBoundary bottom_;
  TileExchange exchange_;
  Deposits deposits_;
};

}  // namespace pretilt
