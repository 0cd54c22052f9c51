#include "scheme/collect.hpp"

#include <cmath>
#include <numeric>

#include "base/parallel.hpp"

namespace pretilt {
namespace {

// The flux is -4 pi K grad(S) / chi, where K holds the quadrature's second moments. A face between
// layers has the share of the upper one; the rays' seam makes up the difference for the lower.
Conductances conductances(const Grid& grid, const HeatingPlan& plan, const SecondMoments& moments,
                          Index k) {
  const auto over = [&](double moment, double distance, double size, Index layer) {
    return static_cast<float>((1 - plan.ray_share(layer)) * moment * grid.unit() * grid.unit() /
                              (distance * size));
  };
  return {over(moments.xx, grid.dx, grid.dx, k), over(moments.yy, grid.dy, grid.dy, k),
          k == 0 ? 0 : over(moments.zz, grid.centre(k) - grid.centre(k - 1), grid.thickness(k), k),
          over(moments.zz, grid.centre(k + 1) - grid.centre(k), grid.thickness(k), k + 1)};
}

bool are_finite(const std::vector<double>& sums) {
  return std::isfinite(std::accumulate(sums.begin(), sums.end(), 0.0));
}

}  // namespace

Sum Collector::sum_in(const Planes& total, Index layer, double scale, bool begun) const {
  return {
      {total.plane(layer), total.pitch()}, static_cast<float>(scale), begun || !totals_.first_band};
}

double Collector::heating_unit() const {
  return 4 * kPi * medium_.source_unit / domain_.grid.unit();
}

void Collector::add_diffusion(const SecondMoments& moments, const FloorFlux& floor,
                              Range layers) const {
  const Grid& grid = domain_.grid;
  const CellKernels& kernels = domain_.kernels->cells;
  std::vector<double> sums(layers.size());
  parallel_for(domain_.threads, layers, [&](Index k) {
    const double share = 1 - plan_.ray_share(k);
    if (share == 0) return;
    const MediumPatch cells = medium_.patch(k);
    sums[k - layers.begin] = kernels.diffuse(cells, conductances(grid, plan_, moments, k),
                                             sum_in(totals_.heating, k, heating_unit(), false));
    if (k == 0) {
      const double scale = heating_unit() * share * moments.zz * grid.unit() / grid.thickness(0);
      totals_.extra_bottom_flux +=
          grid.thickness(0) *
          kernels.collect(cells, floor.gradient.at(grid.block.x.begin, grid.block.y.begin, 0),
                          sum_in(totals_.heating, 0, scale, true));
    }
    if (totals_.wants_mean_intensity) {
      constexpr float kCellMean = 1.0F / 24;  // of a parabola, from its second difference
      kernels.collect_source(cells, kCellMean,
                             sum_in(totals_.mean_intensity, k, share * medium_.source_unit, false));
    }
  });
  totals_.finite = totals_.finite && are_finite(sums);
}

void Collector::add_deposits(const Deposits& deposits,
                             const std::vector<Range>& layers_by_level) const {
  const Box& block = domain_.grid.block;
  std::vector<double> sums(block.z.size());
  const auto fold = [&](const Planes& deposit, double unit, const Planes& total) {
    const auto add_layer = [&](Index k) {
      if (k >= plan_.ray_layers().end && totals_.first_band) total.fill(k, 0);
      if (!plan_.ray_layers().contains(k)) return;
      sums[k - block.z.begin] += domain_.kernels->cells.collect(
          medium_.patch(k), deposit.at(block.x.begin, block.y.begin, k),
          sum_in(total, k, unit, plan_.ray_share(k) < 1));
    };
    domain_.halo.fold(domain_.reach(layers_by_level), {&deposit}, domain_.threads,
                      {.before = {}, .after = add_layer});
  };
  fold(deposits.heating, heating_unit(), totals_.heating);
  if (totals_.wants_mean_intensity) {
    fold(deposits.mean_intensity, medium_.source_unit, totals_.mean_intensity);
  }
  totals_.finite = totals_.finite && are_finite(sums);
}

}  // namespace pretilt
