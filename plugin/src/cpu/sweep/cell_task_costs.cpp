#include "cpu/sweep/cell_task_costs.hpp"

namespace pretilt {
namespace {

// Each task's median time for a layer of 96 x 96 cells, over that of one ordinary slab. They were
// timed with AVX2 in both boxes of the simulated cluster, and the first two include the packing.
// They only balance the load: other values change the results by rounding alone.
constexpr double kSpline = 5.5;
constexpr double kAverages = 3.5;
constexpr double kDiffusion = 1.5;
// The bound costs the first wherever there is gas, and more for each kind of slab.
constexpr double kBound = 1.5;
constexpr double kBoundInOrdinary = 5.5;
constexpr double kBoundInAveraged = 2;

double count(Range layers, Range among) { return static_cast<double>(layers.within(among).size()); }

}  // namespace

CellTaskCosts::CellTaskCosts(const HeatingPlan& plan, Range ordinary, const std::vector<Range>& own,
                             BandTurn turn)
    : plan_(plan),
      ordinary_(ordinary),
      averaged_(plan.layers_with(&SlabKinds::averaged)),
      own_(own),
      turn_(turn) {
  for (const Range layers : own) longest_fitting_ = std::max(longest_fitting_, fitting(layers));
}

double CellTaskCosts::spline(Range layers) const { return kSpline * count(layers, ordinary_); }

double CellTaskCosts::averages(Range layers) const { return kAverages * count(layers, averaged_); }

double CellTaskCosts::adding(Range layers) const {
  double cost = 0;
  for (Index k = layers.begin; k < layers.end && plan_.ray_weight(k) < 1; ++k) cost += kDiffusion;
  if (!turn_.bounds_rates) return cost;
  return cost + kBound * count(layers, {0, plan_.ray_layers().end}) +
         kBoundInOrdinary * count(layers, ordinary_) + kBoundInAveraged * count(layers, averaged_);
}

double CellTaskCosts::head_start(Range own) const {
  return turn_.is_first ? longest_fitting_ - fitting(own) : 0;
}

std::vector<double> CellTaskCosts::during_sweep() const {
  std::vector<double> costs;
  for (const Range layers : own_) {
    const double all = adding(layers) + (turn_.is_last ? 0 : fitting(layers));
    costs.push_back(std::max(all - head_start(layers), 0.0));
  }
  return costs;
}

}  // namespace pretilt
