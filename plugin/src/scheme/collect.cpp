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

constexpr float kCellMean = 1.0F / 24;  // of a parabola, from its second difference

// The mean of a cell's two faces. The floor's flux is added apart, and the force there is taken to
// be that on the next face.
FacePair face_pair(const Grid& grid, const MediumPatch& cells, const Moment& moment, Index k) {
  const bool is_flux = moment.kind == Moment::kFlux;
  const auto half_over = [&](double distance) {
    return static_cast<float>(grid.unit() / 2 / distance);
  };
  if (moment.axis == 0) return {1, half_over(grid.dx), half_over(grid.dx), is_flux};
  if (moment.axis == 1) return {cells.pitch, half_over(grid.dy), half_over(grid.dy), is_flux};
  const float above = half_over(grid.centre(k + 1) - grid.centre(k));
  if (k == 0) return {cells.plane_size, 0, is_flux ? above : 2 * above, is_flux};
  return {cells.plane_size, half_over(grid.centre(k) - grid.centre(k - 1)), above, is_flux};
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

double Collector::unit_of(const Moment& moment) const {
  return moment.unit(medium_.source_unit, domain_.grid.unit());
}

void Collector::add_diffusion_moment(std::size_t index, const SecondMoments& moments,
                                     const FloorFlux& floor, Index layer) const {
  const Moment& moment = kMoments[index];
  const Box& block = domain_.grid.block;
  const CellKernels& kernels = domain_.kernels->cells;
  const MediumPatch cells = medium_.patch(layer);
  const Planes& total = totals_.moments[index];
  const double scale = (1 - plan_.ray_share(layer)) * unit_of(moment) *
                       std::array{moments.xx, moments.yy, moments.zz}[moment.axis];
  if (moment.kind == Moment::kSecond) {
    const bool diagonal = moment.axis == moment.second_axis;
    return kernels.collect_source(cells, kCellMean,
                                  sum_in(total, layer, diagonal ? scale : 0, false));
  }
  kernels.drift(cells, face_pair(domain_.grid, cells, moment, layer),
                sum_in(total, layer, scale, false));
  if (layer == 0 && moment.kind == Moment::kFlux && moment.axis == 2) {
    kernels.collect(cells, floor.gradient.at(block.x.begin, block.y.begin, 0),
                    sum_in(total, 0, scale / 2, true));
  }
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
      kernels.collect_source(cells, kCellMean,
                             sum_in(totals_.mean_intensity, k, share * medium_.source_unit, false));
    }
    for (const std::size_t i : totals_.wanted_moments) add_diffusion_moment(i, moments, floor, k);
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
  for (const std::size_t i : totals_.wanted_moments) {
    fold(deposits.moments[i], unit_of(kMoments[i]), totals_.moments[i]);
  }
  totals_.finite = totals_.finite && are_finite(sums);
}

}  // namespace pretilt
