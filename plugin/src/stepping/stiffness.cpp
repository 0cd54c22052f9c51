#include "stepping/stiffness.hpp"

#include <cmath>
#include <limits>

#include "base/parallel.hpp"
#include "scheme/heating_plan.hpp"
#include "stepping/block_cells.hpp"

namespace pretilt {
namespace {

// Spiegel's (1957) rate for the shortest wave holds in thin and in diffusing gas. The rest is
// fitted to power iterations on granulation, chromospheres, sunspots and hot stars.
constexpr float kMargin = 1.5F;
constexpr float kUnresolved = 6;  // rays damp that wave less where cells are about as thick as it
constexpr float kCoolingPower = 13;  // the steepest dln Q / dln T of thin gas, from its opacity
// The same for a thick cell that shines into thin gas as a black body: 4, with a margin.
constexpr float kBlackBodyPower = 6;
constexpr float kDiffusionMargin = 1.1F;

// Below this thickness a cell hardly changes the light that passes it.
constexpr float kThinCell = 0.01F;

// In 1 / Grid::unit().
float highest_wave_number(const Grid& grid, Index layer) {
  const auto squared = [&](double size, Index cells) {
    return cells > 1 ? std::pow(2 * grid.unit() / size, 2) : 0;
  };
  return static_cast<float>(std::sqrt(squared(grid.dx, grid.nx) + squared(grid.dy, grid.ny) +
                                      squared(grid.thickness(layer), 2)));
}

}  // namespace

void Stiffness::reserve() {
  const Box& block = domain_.grid.block;
  response_.allocate(block);
  thickness_.allocate(block);
  scratch_.allocate({block.x, block.y, {0, 2 * Index{domain_.threads}}});
  bounds_.resize(block.z.size());
  candidates_.resize(response_.plane_size());
}

void Stiffness::add_band(const Medium& medium, const Options& options, bool first_band) const {
  const Grid& grid = domain_.grid;
  const HeatingPlan plan(grid, medium, options, /*wants_light_in_vacuum=*/false);
  parallel_for(domain_.threads, grid.block.z, [&](Index k) {
    float* const response = response_.plane(k);
    float* const thickest = thickness_.plane(k);
    if (first_band) {
      response_.fill(k, 0);
      thickness_.fill(k, 0);
    }
    if (medium.is_transparent(k)) return;
    const float wave = highest_wave_number(grid, k);
    float* const emission = scratch_.plane(2 * thread_index(domain_.threads));  // 16 pi k S
    float* const thickness = emission + scratch_.plane_size();
    MediumPatch cells = medium.patch(k);
    cells.plane_size = 0;
    const double unit = 16 * kPi * wave * medium.source_unit / grid.unit();
    domain_.kernels->cells.collect_source(
        cells, 0, {{emission, scratch_.pitch()}, static_cast<float>(unit), false});
    domain_.kernels->cells.deepen(cells, 1 / wave, nullptr, {thickness, scratch_.pitch()});

    const float by_rays = kMargin * plan.ray_share(k);
    const float by_diffusion = kDiffusionMargin * (1 - plan.ray_share(k));
    // A thick top layer is a black body even where light from above makes up for its cooling.
    const auto by_open_face = static_cast<float>(
        k == grid.nz - 1 ? kBlackBodyPower / 16 * grid.unit() / (wave * grid.thickness(k)) : 0);
    const Index count = scratch_.pitch() * grid.block.y.size();
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
      const float x = thickness[i];
      response[i] +=
          emission[i] * ((by_rays + by_open_face * 3 * x) * x / (1 + x * (kUnresolved + 3 * x)) +
                         by_diffusion / (3 * x + 1e-9F));
      thickest[i] = x > thickest[i] ? x : thickest[i];
    }
  });
}

void Stiffness::add_cooling(const Planes& heating) {
  const Range layers = domain_.grid.block.z;
  parallel_for(domain_.threads, layers, [&](Index k) {
    float* const response = response_.plane(k);
    const float* const thickness = thickness_.plane(k);
    const float* const gain = heating.plane(k);
    const Index count = response_.pitch() * response_.box().y.size();
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
      const float cooling = (std::abs(gain[i]) - gain[i]) / 2;
      const float sum = response[i] + kCoolingPower * cooling / (1 + thickness[i]);
      response[i] = sum > kBlackBodyPower * cooling ? sum : kBlackBodyPower * cooling;
    }
    const auto least_content = gas_.least_contents(k);
    const float bound = greatest_in_block(response_, [=](Index cell) {
      return response[cell] / (least_content(cell) + std::numeric_limits<float>::min());
    });
    bounds_[k - layers.begin] = {bound, k};
  });
  std::ranges::sort(bounds_, std::greater());
}

template <class Weight>
std::span<const Index> Stiffness::find_candidates(Index layer, double least, const Weight& weight) {
  const float* const response = response_.plane(layer);
  const auto least_content = gas_.least_contents(layer);
  return cells_where(response_, candidates_, [=](Index cell) {
    return weight(cell) * response[cell] > least * least_content(cell);
  });
}

// An equation of state is dear, so it is asked only about cells that could set a record.
double Stiffness::fastest(bool thin_gas_is_damped) {
  double record = 0;
  for (const auto& bound : bounds_) {
    if (bound.first <= record) break;
    const Index k = bound.second;
    const auto weight = [thin_gas_is_damped, thickness = thickness_.plane(k)](Index cell) {
      return thin_gas_is_damped ? std::min(thickness[cell] * (1 / kThinCell), 1.0F) : 1.0;
    };
    const std::span<const Index> cells = find_candidates(k, record, weight);
    const std::span<const double> contents = gas_.contents(k, cells);
    for (Index i = 0; const Index cell : cells) {
      record = std::max(record, weight(cell) * response_.plane(k)[cell] / contents[i++]);
    }
  }
  return record;
}

void Stiffness::visit_rates(double least, const std::function<void(Index, Index, double)>& visit) {
  for (const auto& [bound, k] : bounds_) {
    if (bound <= least) break;
    const std::span<const Index> cells = find_candidates(k, least, [](Index) { return 1.0; });
    const std::span<const double> contents = gas_.contents(k, cells);
    for (Index i = 0; const Index cell : cells) {
      visit(k, cell, response_.plane(k)[cell] / contents[i++]);
    }
  }
}

}  // namespace pretilt
