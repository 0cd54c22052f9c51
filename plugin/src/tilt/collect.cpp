#include "tilt/collect.hpp"

#include <cmath>

#include "base/parallel.hpp"

namespace pretilt {
namespace {

// The flux is -4 pi K grad(S) / chi, where K holds the quadrature's second moments.
Conductances conductances(const Grid& grid, const SecondMoments& moments, Index k) {
  const auto over = [&](double moment, double distance, double size) {
    return static_cast<float>(moment * grid.unit() * grid.unit() / (distance * size));
  };
  return {over(moments.xx, grid.dx, grid.dx), over(moments.yy, grid.dy, grid.dy),
          over(moments.zz, grid.centre(k) - grid.centre(k - 1), grid.thickness(k)),
          over(moments.zz, grid.centre(k + 1) - grid.centre(k), grid.thickness(k))};
}

}  // namespace

void Collector::add_deep_layers(const SecondMoments& moments, Range deep) const {
  const Grid& grid = domain_.grid;
  const Index end = plan_.ray_layers().begin;
  std::vector<Diffused> sums(deep.size());
  parallel_for(domain_.threads, deep, [&](Index k) {
    Conductances faces = conductances(grid, moments, k);
    if (k == end - 1) faces.above = 0;  // the rays take the flux through its top
    sums[k - deep.begin] = domain_.kernels->cells.diffuse(
        medium_.patch(k), faces, static_cast<float>(heating_unit()), !totals_.first_band,
        {totals_.heating.plane(k), totals_.heating.pitch()});
    if (totals_.wants_mean_intensity) {
      medium_.collect_source(k, !totals_.first_band, totals_.mean_intensity);
    }
  });
  for (const Diffused& sum : sums) totals_.finite = totals_.finite && std::isfinite(sum.heating);
  if (deep.contains(0)) totals_.extra_bottom_flux += sums[0].from_below * grid.thickness(0);
}

void Collector::add_deposits(const Deposits& deposits, const std::vector<Range>& deposited) const {
  const Grid& grid = domain_.grid;
  const Range rays = plan_.ray_layers();
  const Range layers = grid.block.z.within({rays.begin - 1, grid.nz});
  std::vector<double> heating_sums(layers.size());
  const auto add_layer = [&](Index k) {
    if (!layers.contains(k)) return;
    if (k >= rays.end) {
      if (totals_.first_band) totals_.heating.fill(k, 0);
      return;
    }
    const Role role = plan_.role(k);
    const bool holds_mean = role == Role::kThin || role == Role::kClear;
    const Harvest harvest = holds_mean             ? Harvest::kExchange
                            : role == Role::kRough ? Harvest::kTimesExtinction
                                                   : Harvest::kValue;
    const bool has_diffused = k < rays.begin;
    heating_sums[k - layers.begin] =
        medium_.collect(harvest, k, deposits.exchange, heating_unit(),
                        has_diffused || !totals_.first_band, totals_.heating);
    if (totals_.wants_mean_intensity && !has_diffused) {
      medium_.collect(Harvest::kPositiveValue, k,
                      holds_mean ? deposits.exchange : deposits.mean_intensity, medium_.source_unit,
                      !totals_.first_band, totals_.mean_intensity);
    }
  };
  domain_.halo.fold(domain_.reach(deposited), {&deposits.exchange}, domain_.threads,
                    {.before = {}, .after = add_layer});
  for (Index k = layers.begin; const double sum : heating_sums) {
    totals_.finite = totals_.finite && std::isfinite(sum);
    // The rays did not feel the clear layers, so what those emit is added to the flux here.
    if (plan_.role(k) == Role::kClear) totals_.extra_top_flux -= sum * grid.thickness(k);
    ++k;
  }
}

double Collector::heating_unit() const {
  return 4 * kPi * medium_.source_unit / domain_.grid.unit();
}

}  // namespace pretilt
