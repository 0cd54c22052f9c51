// Integrates the radiative heating over a host's time step, at fixed density:
//
//     de/dt = Q(e) + H,
//
// where e is the internal energy density, Q the radiative heating and H the host's other heating.
// The result is the mean of Q that the host is to add. With memory, the heating of stiff cells is
// filtered, and one sweep is usually enough. Without it, inner steps resolve the fastest cell.
// docs/explanations/time_integration.md has the method.
#pragma once

#include <functional>

#include "drivers/request.hpp"
#include "drivers/step_memory.hpp"

namespace pretilt {

// The fields of inner steps. They take no memory until they are needed, and are then kept.
struct InnerStepFields {
  // An integral over time, and the increment that the latest inner step added to it.
  template <class T>
  struct Integral {
    T total{}, increment{};
  };
  Integral<OwnedField> heating, top_flux;
  OwnedField temperature;  // at the start of the latest inner step
};

// For one call. Its results are the same on all ranks.
class TimeIntegrator {
 public:
  // solve() must solve the gas as it has been heated, and bound its rates.
  TimeIntegrator(const Backend& backend, const HeatingRequest& request, StepState& state,
                 InnerStepFields& fields, std::function<void()> solve);

  // The back end comes with the radiation and the rates of the host's gas, and is left with the
  // means over the step. prepare() is local work that may fail, and runs first.
  // The greatest rate is found sooner if it is near `expected_rate`, in 1/s.
  std::pair<Figures, StepMemory::Budget> integrate_filtered(const std::function<void()>& prepare,
                                                            double expected_rate);
  Figures integrate_without_memory(const std::function<void()>& prepare);

 private:
  // An inner step adds to each integral: increment = carried * last increment + weight * slope.
  // Time is such an integral too, so the step's length is carried * last length + weight, in s.
  struct InnerStep {
    double carried, weight;
    bool is_last = false;
  };

  void take_inner_steps(Figures& figures, InnerStep (TimeIntegrator::*next_step)(Figures&));
  void heat_gas(const InnerStep& step);
  [[noreturn]] void refuse_step() const;

  // With memory.
  InnerStep next_filtered_step(Figures& figures);
  double select_cells(Index inner_steps);
  double worst_lag(std::span<const double> sums_by_layer) const;
  double lag(const Steps& steps, bool with_margins = false);
  double longest_step(double single_lag);
  bool needs_margins(Index count) const { return count < step_.max_inner_steps; }
  Index count_inner_steps(Index fewest);
  Steps nominal_steps(Index count) const;
  void filter(double seconds, Index count);

  // Without memory.
  InnerStep next_step_without_memory(Figures& figures);
  void find_rate_and_damp();
  InnerStep stable_step(double seconds) const;
  double try_step(const InnerStep& step);

  const Backend& backend_;
  Communicator& comm_;
  const StepRequest& step_;
  const bool can_heat_gas_;  // not with the host's own medium
  StepState& state_;
  InnerStepFields& fields_;
  const std::function<void()> solve_;

  InnerStepFields::Integral<double> time_;  // s
  Index steps_taken_ = 0;
  double rate_ = 0;  // the fastest on any rank, in 1/s
  // With memory: how many inner steps are planned, and the energy withheld on this rank.
  Index count_ = 1;
  double withheld_ = 0;
  // Without: the latest inner step's length, and its greatest relative change of T.
  double length_ = 0, change_ = 0;
};

}  // namespace pretilt
