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

void collect_heating(const Domain& domain, const Medium& medium, const HeatingPlan& plan,
                     const SecondMoments& moments, const Deposits& deposits, Totals& totals) {
  const Grid& grid = domain.grid;
  const CellKernels& kernels = domain.kernels->cells;
  const Range rays = plan.ray_layers();
  const double heating_unit = 4 * kPi * medium.source_unit / grid.unit();
  std::vector<double> heating_sums(grid.block.z.size());
  parallel_for(domain.threads, grid.block.z, [&](Index k) {
    const auto own = [&](const Planes& field) {
      return field.at(grid.block.x.begin, grid.block.y.begin, k);
    };
    const auto collect = [&](Harvest harvest, const Planes& from, double unit, const Planes& to) {
      return kernels.collect(harvest, medium.patch(k), own(from), static_cast<float>(unit),
                             !totals.first_band, {own(to), to.pitch()});
    };
    if (k >= rays.end) {
      if (totals.first_band) totals.heating.fill(k, 0);
      return;
    }
    const bool deep = k < rays.begin;
    if (deep) {
      Conductances faces = conductances(grid, moments, k);
      const bool under_rays = k == rays.begin - 1;  // they have taken the flux through its top
      if (under_rays) faces.above = 0;
      const double entered =
          kernels.diffuse(medium.patch(k), faces, under_rays, own(deposits.exchange));
      if (k == 0) totals.extra_bottom_flux += entered * heating_unit * grid.thickness(0);
    }
    const Role role = plan.role(k);
    const bool holds_mean = role == Role::kThin || role == Role::kClear;
    heating_sums[k - grid.block.z.begin] =
        collect(holds_mean             ? Harvest::kExchange
                : role == Role::kRough ? Harvest::kTimesExtinction
                                       : Harvest::kValue,
                deposits.exchange, heating_unit, totals.heating);
    if (totals.wants_mean_intensity) {
      collect(deep ? Harvest::kSource : Harvest::kPositiveValue,
              holds_mean ? deposits.exchange : deposits.mean_intensity, medium.source_unit,
              totals.mean_intensity);
    }
  });
  for (Index k = grid.block.z.begin; const double sum : heating_sums) {
    totals.finite = totals.finite && std::isfinite(sum);
    // The rays did not feel the clear layers, so what those emit is added to the flux here.
    if (plan.role(k) == Role::kClear) totals.extra_top_flux -= sum * grid.thickness(k);
    ++k;
  }
}

}  // namespace pretilt
