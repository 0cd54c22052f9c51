#pragma once

#include <memory>

#include "cpu/cells/spline_medium.hpp"
#include "cpu/rays/tile_solver.hpp"
#include "cpu/sweep/cell_task_costs.hpp"
#include "cpu/sweep/cell_tasks.hpp"
#include "cpu/sweep/tile_exchange.hpp"

namespace pretilt {

// Interpolates the medium onto straight rays, solves along them with vector loops, and deposits the
// results on the cells.
class PretiltOperator final : public TransferOperator {
 public:
  PretiltOperator(CpuDomain& domain, AccuracyLevel level)
      : PretiltOperator(domain, Accuracy::of(level, domain.grid),
                        std::make_shared<Workspace>(domain)) {}
  // Another operator, which takes turns with this one in the memory of the tiles and their
  // deposits.
  PretiltOperator twin() const { return {domain_, accuracy_, workspace_}; }

  void set_extinction(const Medium& medium, const SweepOutputs& outputs) override;
  void sweep(const Medium& medium, Totals& totals, const Progress& progress) override;

  // The three collective stages of a sweep. The first returns the work that remains for the cells'
  // owners, which may be done during another operator's `solve`.
  CellTasks prepare(const Medium& medium, BandTurn turn);
  // Does the cell tasks meanwhile, and calls `before_heating` for each layer before it adds to the
  // totals there. The last band must have been collected.
  void solve(const Medium& medium, Totals& totals, CellTasks tasks, const LayerWork& before_heating,
             const Progress& progress);
  // Ends the band. It does not read the medium's logs.
  void collect(const Medium& medium, Totals& totals);

 private:
  struct Workspace {
    explicit Workspace(CpuDomain& domain)
        : exchange(domain), to_owners(domain, Channel::kDeposits) {}

    TileExchange exchange;
    Deposits deposits;
    Migration to_owners;
  };

  PretiltOperator(CpuDomain& domain, const Accuracy& accuracy,
                  std::shared_ptr<Workspace> workspace);
  void reserve(const SweepOutputs& outputs) override;
  std::vector<Planes*> deposits_for(const SweepOutputs& outputs);
  RankBoxes footprint() const;
  double middle_height() const;
  void clear_deposits(const SweepOutputs& outputs);
  std::shared_ptr<RayPath> heating_path(Index index) const;
  void solve_all_tiles(const TileSolver& solver, CellTasks& tasks, const Progress& progress);

  const Accuracy accuracy_;
  // These two follow from the extinction.
  std::vector<RayDirection> directions_;
  Range ordinary_;  // the layers that sample the spline
  // Of the sweep under way.
  std::optional<CellTaskCosts> task_costs_;
  std::optional<LoadBalance> balance_;
  RankBoxes footprint_;
  SplineMedium spline_;
  CellAverages averages_;
  BottomBoundary bottom_;
  std::shared_ptr<Workspace> workspace_;
};

}  // namespace pretilt
