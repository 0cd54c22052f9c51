#include "stepping/mean_heating.hpp"

#include <cmath>
#include <limits>
#include <optional>

#include "base/parallel.hpp"
#include "stepping/block_cells.hpp"

namespace pretilt {
namespace {

// A Chebyshev step is as long as changes no temperature by more than this share. But it is not cut
// below the reach of so many stages, or half of the whole: short ones would cost more than explicit
// steps at their limit.
constexpr double kMostChange = 0.08;
constexpr int kShortStepStages = 7;
// Past two explicit limits, fewer stages than this are too inaccurate. Within their reach, the
// whole is one Chebyshev step.
constexpr int kAccurateStages = 4;
// A step of first order relaxes too fast. Where one short step is all, the mean over so much longer
// a time makes up for half of that, and leaves only this little of the stiffest modes.
constexpr double kStretch = 1.06;
// The estimated rate may outgrow a step's plan by this factor before the step is cut short.
constexpr double kRateSlack = 1.25;

template <class Visit>
void for_values(int threads, const Planes& planes, const Visit& visit) {
  parallel_for(threads, planes.box().z, [&](Index k) {
    for (Index i = 0; i < planes.pitch() * planes.box().y.size(); ++i) visit(k, i);
  });
}

[[noreturn]] void refuse(double seconds, double rate, Index most_inner_steps) {
  fail(PRETILT_ERROR_UNSUPPORTED, "a time step of ", seconds, " s needs more than ",
       most_inner_steps, " inner steps, as an explicit step is stable only up to about ", 2 / rate,
       " s; shorten it, or raise the option \"most_inner_steps\"");
}

}  // namespace

void MeanHeating::begin(const HostArray* other_heating) {
  const Box& block = domain_.grid.block;
  for (Planes* planes :
       {&other_heating_, &marked_temperature_, &heating_.total, &heating_.increment}) {
    planes->allocate(block);
  }
  for (Planes* map : {&flux_map_.total, &flux_map_.increment}) {
    map->allocate(domain_.map_window(domain_.grid.nz - 1));
  }
  has_other_heating_ = other_heating != nullptr;
  if (has_other_heating_) read_field(*other_heating, other_heating_, domain_, /*is_signed=*/true);
}

void MeanHeating::clear() {
  for (const Planes* planes :
       {&heating_.total, &heating_.increment, &flux_map_.total, &flux_map_.increment}) {
    parallel_for(domain_.threads, planes->box().z, [&](Index k) { planes->fill(k, 0); });
  }
  flux_top_ = flux_bottom_ = time_ = {};
}

void MeanHeating::advance(const Stage& stage, const Radiation& radiation) {
  const auto advance_planes = [&](const Integral<Planes>& integral, const Planes& slope) {
    for_values(domain_.threads, slope, [&](Index k, Index i) {
      stage.advance(integral.total.plane(k)[i], integral.increment.plane(k)[i], slope.plane(k)[i]);
    });
  };
  advance_planes(heating_, radiation.heating);
  advance_planes(flux_map_, radiation.flux_map);
  stage.advance(flux_top_.total, flux_top_.increment, radiation.flux_top);
  stage.advance(flux_bottom_.total, flux_bottom_.increment, radiation.flux_bottom);
  stage.advance(time_.total, time_.increment, 1.0);
}

// By all that it has gained so far, and on trial by an explicit step more.
void MeanHeating::heat_gas(const Radiation& trial, double trial_seconds) {
  domain_.team.together([&] {
    gas_.heat([&](Index k, std::span<double> gain) {
      for_block_cells(heating_.total, [&](Index cell) {
        gain[cell] = heating_.total.plane(k)[cell] + trial_seconds * trial.heating.plane(k)[cell] +
                     (time_.total + trial_seconds) * other_heating(k, cell);
      });
    });
  });
}

void MeanHeating::mark_temperature() {
  for_values(domain_.threads, marked_temperature_, [&](Index k, Index i) {
    marked_temperature_.plane(k)[i] = gas_.temperature().plane(k)[i];
  });
}

double MeanHeating::change_since_mark() {
  double most = 0;
  for (Index k = domain_.grid.block.z.begin; k < domain_.grid.block.z.end; ++k) {
    const float* const before = marked_temperature_.plane(k);
    const float* const now = gas_.temperature().plane(k);
    const auto change = [=](Index cell) {
      return std::abs(now[cell] - before[cell]) /
             (before[cell] + std::numeric_limits<float>::min());
    };
    most = std::max<double>(most, greatest_in_block(marked_temperature_, change));
  }
  domain_.team.max({&most, 1});
  return most;
}

void MeanHeating::write_means(Radiation& means) const {
  const auto per_second = static_cast<float>(1 / time_.total);
  const auto write = [&](const Planes& total, const Planes& mean) {
    for_values(domain_.threads, mean,
               [&](Index k, Index i) { mean.plane(k)[i] = per_second * total.plane(k)[i]; });
  };
  write(heating_.total, means.heating);
  write(flux_map_.total, means.flux_map);
  means.flux_top = flux_top_.total / time_.total;
  means.flux_bottom = flux_bottom_.total / time_.total;
}

// All that steers the steps is a maximum over the box, so every rank takes the same ones.
Index MeanHeating::average(Radiation& start, double seconds, Index most_inner_steps,
                           const Transfer& transfer) {
  if (seconds * start.rate <= 2) return 1;
  constexpr int kMostStages = ChebyshevStep::kMostStages;
  const double whole_reach = seconds * start.rate;
  const double least_reach = std::clamp(whole_reach / 2, ChebyshevStep::reach(kAccurateStages),
                                        ChebyshevStep::reach(kShortStepStages));
  const double most_reach = ChebyshevStep::reach(kMostStages);
  if (whole_reach / most_reach * kMostStages > static_cast<double>(most_inner_steps)) {
    refuse(seconds, start.rate, most_inner_steps);
  }
  if (whole_reach <= least_reach) seconds *= kStretch;
  domain_.team.together([&] { gas_.prepare_to_heat(); });
  clear();
  mark_temperature();
  // If the gas starts out changing slowly, it may well do so throughout.
  double wanted = seconds;
  if (whole_reach > least_reach) {
    heat_gas(start, 1 / start.rate);
    if (change_since_mark() > kMostChange / 2) wanted = 0;
  }

  std::optional<Radiation> now = start;
  for (Index inner_steps = 1;;) {
    const double begun = time_.total;
    const double rate = std::max(now->rate, 1 / seconds);
    const double longest = std::clamp(wanted, least_reach / rate, 0.8 * most_reach / rate);
    // Rather a step that is a little too long than one more.
    const double steps_left = std::max(std::ceil((seconds - begun) / longest - 0.25), 1.0);
    const ChebyshevStep step((seconds - begun) / steps_left, rate,
                             whole_reach > 4 ? kAccurateStages : 2);
    double change = 0;
    for (int j = 1; j <= step.stages(); ++j) {
      advance(step.stage(j), *now);
      if (steps_left == 1 && j == step.stages()) {
        write_means(start);
        return inner_steps;
      }
      if (++inner_steps > most_inner_steps) refuse(seconds, rate, most_inner_steps);
      heat_gas(*now, 0);
      now.emplace(transfer());
      change = change_since_mark();
      const bool is_long = (time_.total - begun) * rate > 1.25 * least_reach;
      if ((is_long && change > kMostChange) || !step.bears(now->rate / kRateSlack)) break;
    }
    wanted = (time_.total - begun) * kMostChange / std::max(change, kMostChange / 4);
    mark_temperature();
  }
}

}  // namespace pretilt
