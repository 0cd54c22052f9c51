#include "medium/medium.hpp"

#include <cmath>

#include "base/parallel.hpp"

namespace pretilt {
namespace {

constexpr Index kSurveyValues = sizeof(LayerSurvey) / sizeof(float);

// Cells turn from thin to thick between these optical thicknesses.
constexpr double kThinCell = 0.5;
constexpr double kThickCell = 2;

float minmod(float a, float b) {
  return std::max(std::min(a, b), 0.0F) + std::min(std::max(a, b), 0.0F);
}

}  // namespace

Medium::Medium(Domain& domain)
    : log_extinction(domain.planes_on_window()),
      log_source(domain.planes_on_window()),
      extinction(domain.planes_on_window()),
      emission(domain.planes_on_window()),
      bottom_intensity(domain.map_window(0)),
      top_intensity(domain.map_window(domain.grid.nz - 1)),
      domain_(domain),
      layers_(domain.grid.nz),
      shared_survey_(kSurveyValues * domain.grid.nz) {}

MediumPatch Medium::patch(Index layer) const {
  const Box& block = domain_.grid.block;
  return {log_extinction.at(block.x.begin, block.y.begin, layer),
          log_source.at(block.x.begin, block.y.begin, layer),
          extinction.at(block.x.begin, block.y.begin, layer),
          emission.at(block.x.begin, block.y.begin, layer),
          block.x.size(),
          block.y.size(),
          log_extinction.pitch(),
          log_extinction.plane_size()};
}

double Medium::collect(Harvest harvest, Index layer, const Planes& from, double unit, bool add,
                       const Planes& to) const {
  const Box& block = domain_.grid.block;
  return domain_.kernels->cells.collect(
      harvest, patch(layer), from.at(block.x.begin, block.y.begin, layer), static_cast<float>(unit),
      add, {to.plane(layer), to.pitch()});
}

// A parabola through the nearest layers, as straight as the next layer suggests it may be.
void Medium::extrapolate(const Planes& field, Index ghost, float least, float most) const {
  const Grid& grid = domain_.grid;
  const Index inward = ghost < 0 ? 1 : -1;
  std::array<const float*, 4> a{};
  std::array<double, 4> z{};
  for (Index i = 0; i < 4; ++i) {
    const Index k = ghost + inward * std::min(i + 1, grid.nz);
    a[i] = field.plane(k);
    z[i] = (grid.centre(k) - grid.centre(ghost)) / grid.unit();
  }
  const auto over = [&](Index i, Index j, Index layers_needed) {
    return grid.nz >= layers_needed ? static_cast<float>(1 / (z[j] - z[i])) : 0;
  };
  const std::array<float, 3> per_step{over(0, 1, 2), over(1, 2, 4), over(2, 3, 4)};
  const std::array<float, 2> per_two_steps{over(0, 2, 4), over(1, 3, 4)};
  const auto z0 = static_cast<float>(z[0]);
  const auto z1 = static_cast<float>(z[1]);
  float* const result = field.plane(ghost);
  const Index cells = field.pitch() * field.box().y.size();
#pragma omp simd
  for (Index i = 0; i < cells; ++i) {
    const float slope0 = (a[1][i] - a[0][i]) * per_step[0];
    const float slope1 = (a[2][i] - a[1][i]) * per_step[1];
    const float slope2 = (a[3][i] - a[2][i]) * per_step[2];
    const float bend =
        minmod((slope1 - slope0) * per_two_steps[0], (slope2 - slope1) * per_two_steps[1]);
    const float value = a[0][i] - z0 * (slope0 - z1 * bend);
    const float capped = value < most ? value : most;
    result[i] = capped > least ? capped : least;
  }
}

std::vector<Range> Medium::layers_around(const std::vector<Range>& layers_by_level,
                                         Index radius) const {
  std::vector<Range> around = layers_by_level;
  for (Range& layers : around) layers = domain_.layers_around(layers, radius);
  return around;
}

void Medium::fetch(const Demand& demand, const Halo::Meanwhile& work) {
  domain_.halo.fetch(demand, {&log_extinction, &log_source}, domain_.threads, work);
  parallel_for(domain_.threads, {0, 4}, [&](Index job) {
    const Index ghost = job < 2 ? -1 : domain_.grid.nz;
    if (!demand.z[domain_.split.z.mine].contains(ghost)) return;
    if (job % 2 == 0) extrapolate(log_extinction, ghost, kLogTransparent, kLogOpaque);
    if (job % 2 == 1) extrapolate(log_source, ghost, -kLogSourceRange, kLogSourceRange);
  });
}

void Medium::spread(const std::vector<Range>& layers_by_level, int taps,
                    const std::function<Need(Index)>& need) {
  const Box& block = domain_.grid.block;
  const Range all{layers_by_level.front().begin, layers_by_level.back().end};
  const auto linearise = [&](Index k) {
    if (!all.contains(k) || need(k).linear == Need::kNone) return;
    domain_.kernels->cells.linearise(patch(k), need(k).linear == Need::kCellMeans,
                                     extinction.at(block.x.begin, block.y.begin, k),
                                     emission.at(block.x.begin, block.y.begin, k));
  };
  const auto trimmed = [&](const auto& needed) {
    std::vector<Range> result = layers_by_level;
    for (Range& layers : result) {
      while (!layers.empty() && !needed(layers.begin)) ++layers.begin;
      while (!layers.empty() && !needed(layers.end - 1)) --layers.end;
    }
    return result;
  };
  const auto travels = [&](Index k) {
    return need(k).linear != Need::kNone && !need(k).stays_home;
  };
  domain_.halo.fetch(domain_.reach(trimmed(travels)), {&extinction, &emission}, domain_.threads,
                     {.before = linearise, .after = {}});
  fetch(domain_.reach(layers_around(trimmed([&](Index k) { return need(k).logs; }), taps / 2)));
}

// Only extremes are shared. They do not depend on the order of a sum, so every decomposition and
// number of threads plans the same slabs.
void Medium::survey() {
  const Grid& grid = domain_.grid;
  std::fill(shared_survey_.begin(), shared_survey_.end(), -1e30);
  const auto survey_layer = [&](Index k) {
    MediumPatch cells = patch(k);
    if (k == grid.nz - 1) cells.plane_size = 0;
    const auto log_of = [&](double optical_thickness) {
      return static_cast<float>(std::log2(optical_thickness * grid.unit() / grid.thickness(k)));
    };
    const LayerSurvey mine =
        domain_.kernels->cells.survey(cells, log_of(kThinCell), log_of(kThickCell));
    const std::array<double, kSurveyValues> values{-mine.least,    mine.most, -mine.dimmest,
                                                   mine.brightest, mine.jump, mine.steepness};
    std::copy(values.begin(), values.end(), &shared_survey_[kSurveyValues * k]);
  };
  fetch(domain_.neighbourhood(layers_around(domain_.split.z.parts, 1)),
        {.before = {}, .after = survey_layer});
  domain_.team.max(shared_survey_);
  for (Index k = 0; k < grid.nz; ++k) {
    const auto value = [&](Index i) {
      return static_cast<float>(shared_survey_[kSurveyValues * k + i]);
    };
    layers_[k] = {-value(0), value(1), -value(2), value(3), value(4), value(5)};
  }
}

bool Medium::is_rough(Index layer, int taps) const {
  const Range read = domain_.layers_around({layer, layer + 1}, taps / 2);
  const Range real = read.within(domain_.grid.layers());
  return std::any_of(
      layers_.begin() + real.begin, layers_.begin() + real.end,
      [](const auto& seen) { return seen.jump > kRoughJump || seen.least <= kLogTransparent; });
}

}  // namespace pretilt
