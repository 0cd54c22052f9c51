#include "drivers/time_integrator.hpp"

#include <cmath>

#include "drivers/band_solver.hpp"

namespace pretilt {
namespace {

// Inner steps bring the lag down to this fraction of what one sweep is allowed. A second sweep
// doubles the cost, and further ones are cheap beside that.
constexpr double kInnerStepsLag = 2.0 / 3;
// When the host's steps get shorter, the nominal step that the filter is set for follows at this
// rate, in s per s. Were it to jump back and forth, it could pump up an oscillation.
constexpr double kNominalStepFall = 0.125;

// Without memory, no inner step changes a temperature by more than this fraction. One that does is
// cut to aim at it, and the tolerance ends that search.
constexpr double kMaxChange = 0.08;
constexpr double kChangeTolerance = 1.001;
// In quiet gas, each such step's stiffness exceeds the last one's by this, and in changing gas by
// less. Below 4 they are stable, and the less it is, the more accurate they are.
constexpr double kStiffnessGrowth = 1;

}  // namespace

TimeIntegrator::TimeIntegrator(const Backend& backend, const HeatingRequest& request,
                               StepState& state, InnerStepFields& fields,
                               std::function<void()> solve)
    : backend_(backend),
      comm_(backend.domain.comm),
      step_(request.step),
      can_heat_gas_(request.transfer.bands.front().table != nullptr),
      state_(state),
      fields_(fields),
      solve_(std::move(solve)) {}

void TimeIntegrator::refuse_step() const {
  fail(PRETILT_ERROR_UNSUPPORTED, "a time step of ", step_.seconds, " s needs more than ",
       step_.max_inner_steps, " inner steps, as an explicit step is stable only up to about ",
       kMaxStableStiffness / rate_, " s; shorten it, or raise the option \"most_inner_steps\"");
}

// Local. Heats the gas to the end of an inner step that has not been added to the integrals yet.
void TimeIntegrator::heat_gas(const InnerStep& step) {
  const double time = time_.total + step.carried * time_.increment + step.weight;
  backend_.gas.heat({{1, *fields_.heating.total},
                     {step.carried, *fields_.heating.increment},
                     {step.weight, backend_.transfer.heating()},
                     {time, *state_.other_heating}});
}

// Every inner step adds the same multiple of its heating and of its fluxes, so the means conserve
// energy as each state does. All that steers the steps is reduced over the box, so every rank takes
// the same ones. next_step puts the latest state's fluxes into `figures`, and unless its step is
// the last, heats the gas to the end of it.
void TimeIntegrator::take_inner_steps(Figures& figures,
                                      InnerStep (TimeIntegrator::*next_step)(Figures&)) {
  FieldOps& ops = backend_.fields;
  const std::array integrals{std::pair{&fields_.heating, &backend_.transfer.heating()},
                             std::pair{&fields_.top_flux, &backend_.transfer.top_flux()}};
  comm_.share_errors([&] {
    backend_.gas.prepare_to_heat();
    ops.allocate(fields_.temperature);
    for (const auto& [integral, slope] : integrals) {
      for (OwnedField* field : {&integral->total, &integral->increment}) {
        ops.allocate(*field, integral == &fields_.heating ? FieldOps::Extent::kCells
                                                          : FieldOps::Extent::kTopFlux);
        ops.assign(**field, {});
      }
    }
  });
  InnerStepFields::Integral<double> top;
  InnerStepFields::Integral<double> bottom;
  InnerStepFields::Integral<double> sides;
  for (Figures now = figures;; solve_()) {
    const InnerStep step = (this->*next_step)(now);
    for (const auto& [integral, slope] : integrals) {
      ops.assign(*integral->increment,
                 {{step.carried, *integral->increment}, {step.weight, *slope}});
      ops.assign(*integral->total, {{1, *integral->total}, {1, *integral->increment}});
    }
    for (const auto& [integral, slope] : {std::pair{&top, now.flux_top.value_or(0)},
                                          {&bottom, now.flux_bottom.value_or(0)},
                                          {&sides, now.flux_sides.value_or(0)},
                                          {&time_, 1.0}}) {
      integral->increment = step.carried * integral->increment + step.weight * slope;
      integral->total += integral->increment;
    }
    ++steps_taken_;
    if (step.is_last) break;
  }
  for (const auto& [integral, mean] : integrals)
    ops.assign(*mean, {{1 / time_.total, *integral->total}});
  figures.flux_top = top.total / time_.total;
  figures.flux_bottom = bottom.total / time_.total;
  figures.flux_sides = sides.total / time_.total;
  figures.inner_steps = steps_taken_;
}

// With memory.

Steps TimeIntegrator::nominal_steps(Index count) const {
  return {state_.times.nominal_inner_step * static_cast<double>(count), count};
}

// Local. Returns the greatest rate among them.
double TimeIntegrator::select_cells(Index inner_steps) {
  return backend_.filter.select_cells(
      {std::max(step_.seconds, nominal_steps(inner_steps).seconds), inner_steps}, state_);
}

// The greatest mean in any layer. A cell counts for 1 at most, so that a few very stiff ones do not
// pass for a layer.
double TimeIntegrator::worst_lag(std::span<const double> sums_by_layer) const {
  return std::ranges::max(sums_by_layer) / backend_.domain.grid.columns();
}

double TimeIntegrator::lag(const Steps& steps, bool with_margins) {
  std::vector<double> sums = backend_.filter.lags(steps, with_margins);
  comm_.sum(sums);
  return worst_lag(sums);
}

// A cell's lag is at most 1 - 2 / z at the stiffness z, and it rises by at most the rise of ln z.
double TimeIntegrator::longest_step(double single_lag) {
  double shorter = step_.seconds;
  double shorter_lag = single_lag;
  while (shorter_lag > step_.max_lag) shorter_lag = lag({shorter *= 0.8});
  return std::max(shorter * std::exp(step_.max_lag - shorter_lag),
                  kMaxStableStiffness / rate_ / (1 - step_.max_lag));
}

// The most that are allowed will do if only the filter's margins ask for more.
Index TimeIntegrator::count_inner_steps(Index fewest) {
  for (Index count = fewest; count <= step_.max_inner_steps; ++count) {
    if (lag({step_.seconds, count}, needs_margins(count)) <= kInnerStepsLag * step_.max_lag)
      return count;
  }
  refuse_step();
}

// Local.
void TimeIntegrator::filter(double seconds, Index count) {
  double& nominal = state_.times.nominal_inner_step;
  nominal = std::max(seconds, nominal - kNominalStepFall * seconds);
  if (nominal > 0) withheld_ += backend_.filter.filter(seconds, nominal_steps(count), state_);
}

// The inner steps are equal. Their count is checked after each, since the gas may grow stiffer.
TimeIntegrator::InnerStep TimeIntegrator::next_filtered_step(Figures& figures) {
  if (steps_taken_ > 0) {
    FigureSums sums;
    std::vector<double> lags(backend_.domain.grid.nz);
    const auto select = [&] {
      sums.find(backend_);
      select_cells(count_);
      std::ranges::copy(backend_.filter.lags({step_.seconds, count_}, needs_margins(count_)),
                        lags.begin());
    };
    comm_.sum_after(select, {sums.values(), lags});
    figures = sums.figures(backend_.domain.grid);
    if (worst_lag(lags) > kInnerStepsLag * step_.max_lag) count_ = count_inner_steps(count_ + 1);
  }
  const double left = step_.seconds - time_.total;
  // Rounding must not add a step.
  const double steps_left = std::ceil(left / step_.seconds * static_cast<double>(count_) - 1e-9);
  const InnerStep step{0, left / steps_left, steps_left == 1};
  comm_.share_errors([&] {
    filter(step.weight, count_);
    if (!step.is_last) heat_gas(step);
  });
  return step;
}

// A step of one sweep needs two reductions here, unless a rank's own lag is too high or the
// greatest rate has dropped.
std::pair<Figures, StepMemory::Budget> TimeIntegrator::integrate_filtered(
    const std::function<void()>& prepare, double expected_rate) {
  // Ranks with slow gas need not find their own greatest rate, unless all are below this.
  const double floor = 0.8 * expected_rate;
  const Grid& grid = backend_.domain.grid;
  FigureSums sums;
  std::vector<double> lags;
  std::array<double, 2> maxima{};
  std::array<double, 3> energies{};  // the members of the budget
  const auto select = [&] {
    sums.find(backend_);
    prepare();
    energies[0] = backend_.fields.column_integral(*state_.deferred);
    const double rate = select_cells(1);
    lags = backend_.filter.lags({step_.seconds}, /*with_margins=*/false);
    // A cell that is not selected cannot be faster than one that is too stiff.
    maxima = {rate * step_.seconds > kMaxStableStiffness
                  ? rate
                  : backend_.rates.max_rate(std::max(rate, floor), false),
              std::ranges::max(lags) / static_cast<double>(grid.subdomain.x.size()) /
                  static_cast<double>(grid.subdomain.y.size())};
  };
  comm_.max_after(select, {maxima});
  rate_ = maxima[0];
  if (floor > 0 && rate_ == floor)
    comm_.max_after([&] { rate_ = backend_.rates.max_rate(0, false); }, {{&rate_, 1}});
  // A layer's lag is the mean of the ranks' own, so the highest of those bounds it.
  constexpr double kRounding = 1 + 1e-9;
  const double lag_bound = kRounding * maxima[1];
  const double single_lag = lag_bound <= step_.max_lag ? lag_bound : lag({step_.seconds});
  const bool is_one_sweep = single_lag <= step_.max_lag;

  Figures figures;
  if (!is_one_sweep) {
    const double longest = longest_step(single_lag);
    if (!can_heat_gas_) {
      fail(PRETILT_ERROR_UNSUPPORTED, "whole layers are too stiff for a time step of ",
           step_.seconds,
           " s, and pretilt cannot take inner steps in the host's own extinction and source; take "
           "at most ",
           longest, " s, or use an opacity table");
    }
    comm_.sum(sums.values());
    figures = sums.figures(grid);
    figures.longest_step = longest;
    count_ = count_inner_steps(2);
    take_inner_steps(figures, &TimeIntegrator::next_filtered_step);
  }
  const auto finish = [&] {
    if (is_one_sweep) {
      filter(step_.seconds, 1);
    } else {
      select_cells(1);
      withheld_ += backend_.filter.filter_mean(step_.seconds, state_);
    }
    if (step_.other_heating == nullptr && step_.seconds > 0) {
      backend_.filter.estimate_other_heating(step_.seconds, nominal_steps(figures.inner_steps),
                                             state_);
    }
    energies = {energies[0], backend_.fields.column_integral(*state_.deferred), withheld_};
  };
  if (is_one_sweep) {
    comm_.sum_after(finish, {energies, sums.values(), lags});
    figures = sums.figures(grid);
    figures.longest_step = longest_step(worst_lag(lags));
  } else {
    comm_.sum_after(finish, {energies});
  }
  figures.stable_step = kMaxStableStiffness / rate_;
  for (double& energy : energies) energy /= grid.columns();
  return {figures, {energies[0], energies[1], energies[2]}};
}

// Without memory.

void TimeIntegrator::find_rate_and_damp() {
  const bool damps = step_.damps_thin_gas && step_.seconds > 0;
  comm_.max_after([&] { rate_ = backend_.rates.max_rate(0, damps); }, {{&rate_, 1}});
  if (!damps) return;
  comm_.share_errors([&] {
    backend_.rates.damp_fast_cells(std::max(rate_, 1 / step_.seconds), *state_.other_heating);
  });
}

// The scheme of DuFort & Frankel (1953) with the least memory of the last increment that is
// stable. It is explicit Euler up to the explicit limit.
TimeIntegrator::InnerStep TimeIntegrator::stable_step(double seconds) const {
  const double limit = kMaxStableStiffness / rate_;
  const double carried = std::max((seconds - limit) / (time_.increment + limit), 0.0);
  return {carried, seconds - carried * time_.increment};
}

// Heats the gas to the end of the step, and returns the greatest relative change of T in it.
double TimeIntegrator::try_step(const InnerStep& step) {
  const Field& before = *fields_.temperature;
  double change = 0;
  const auto heat = [&] {
    heat_gas(step);
    change =
        backend_.fields.relative_norms({{1, backend_.gas.temperature()}, {-1, before}}, before).max;
  };
  comm_.max_after(heat, {{&change, 1}});
  return change;
}

// The inner steps do not depend on where the host's step ends, and the last is taken in part. So
// the mean is a continuous function of that step's length.
TimeIntegrator::InnerStep TimeIntegrator::next_step_without_memory(Figures& figures) {
  if (steps_taken_ > 0) {
    const double last_rate = rate_;
    find_rate_and_damp();
    figures = sum_figures(backend_);
    rate_ = std::max(rate_, 1 / step_.seconds);
    const double growth = kStiffnessGrowth * std::max(1 - change_ / kMaxChange, 0.0);
    length_ = length_ * std::min(last_rate / rate_, 1.0) + growth / rate_;
  }
  const double limit = kMaxStableStiffness / rate_;
  length_ = std::max(length_, limit);
  // Up to the limit the result is the plain heating, so the first cut sets in gradually.
  const double shortest = steps_taken_ == 0 ? 2 * limit - step_.seconds : 0;
  backend_.fields.assign(*fields_.temperature, {{1, backend_.gas.temperature()}});
  change_ = try_step(stable_step(length_));
  while (change_ > kChangeTolerance * kMaxChange && length_ > shortest) {
    length_ = std::max(length_ * kMaxChange / change_, shortest);
    change_ = try_step(stable_step(length_));
  }
  const bool is_last = time_.total + length_ >= step_.seconds;
  if (!is_last && steps_taken_ + 1 == step_.max_inner_steps) refuse_step();
  const double fraction = std::min((step_.seconds - time_.total) / length_, 1.0);
  const InnerStep whole = stable_step(length_);
  return {fraction * whole.carried, fraction * whole.weight, is_last};
}

Figures TimeIntegrator::integrate_without_memory(const std::function<void()>& prepare) {
  Figures figures = sum_figures(backend_);
  comm_.share_errors(prepare);
  find_rate_and_damp();
  figures.stable_step = kMaxStableStiffness / rate_;
  if (step_.damps_thin_gas && step_.seconds > 0) figures.flux_top = sum_figures(backend_).flux_top;
  if (step_.seconds <= kMaxStableStiffness / rate_) return figures;
  const auto most = static_cast<double>(step_.max_inner_steps);
  if (step_.seconds * rate_ > most * (kMaxStableStiffness + kStiffnessGrowth * (most - 1) / 2))
    refuse_step();
  take_inner_steps(figures, &TimeIntegrator::next_step_without_memory);
  return figures;
}

}  // namespace pretilt
