#include "observe/images/marcher.hpp"

#include <cmath>
#include <cstdint>
#include <numeric>

#include "scheme/formal_solution.hpp"

namespace pretilt {
namespace {

enum BandField { kLogExtinction, kLogSource, kBottomIntensity };

bool sees_bottom_intensity(const RaySamples& samples, const Medium& medium) {
  return medium.has_bottom_intensity && samples.points.back().layer == 0;
}

// Replaces the rays' source function by the host's intensity at their last sample, which is
// interpolated bilinearly.
void take_bottom_intensity(const ShearedFields& cells, const PixelTile& tile, RayState* rays) {
  const RaySample& last = cells.samples().points.back();
  const float* const first = cells.first_cells(tile, last, kBottomIntensity)[last.z.own];
  for (Index pack = 0; pack < tile.packs(); ++pack) rays[pack].source.fill(0);
  for (Index y = last.cells.y.begin; y < last.cells.y.end; ++y) {
    for (Index x = last.cells.x.begin; x < last.cells.x.end; ++x) {
      const double along_x = 1 - std::abs(last.shift.x - static_cast<double>(x));
      const double along_y = 1 - std::abs(last.shift.y - static_cast<double>(y));
      for (Index pack = 0; along_x > 0 && along_y > 0 && pack < tile.packs(); ++pack) {
        const float* const row = first +
                                 (y - last.cells.y.begin + tile.row_of(pack)) * cells.pitch() + x -
                                 last.cells.x.begin + tile.column_of(pack);
        for (Index i = 0; i < kPack; ++i)
          rays[pack].source[i] += static_cast<float>(along_x * along_y) * row[i];
      }
    }
  }
}

void march_band_samples(const ShearedFields& cells, const Medium& medium, const PixelTile& tile,
                        float surface_tau, RayState* rays) {
  const RaySamples& samples = cells.samples();
  std::array<Index, kBandTileWidth + 2 * kPack> column_start{};
  std::array<Index, kBandTileRows + kNodeTaps> row_start{};
  std::iota(column_start.begin(), column_start.end(), 0);
  for (Index row = 0; row < std::ssize(row_start); ++row) row_start[row] = row * cells.pitch();
  for (Index n = 0; n < samples.count(); ++n) {
    const RaySample& point = samples.points[n];
    const bool is_vertical = point.cells.x.size() == 1;
    const std::array first = cells.first_cells(tile, point, kLogExtinction);
    Stencil stencil{point.x, point.y, point.z, {}};
    Index lead = kPack;  // from the start of a cache line
    for (int m = 0; m < kNodeTaps; ++m) {
      stencil.planes[m] = first[m] - first[point.z.own];
      lead =
          std::min<Index>(lead, reinterpret_cast<std::uintptr_t>(first[m]) / sizeof(float) % kPack);
    }
    const float* const own = first[point.z.own] - lead;
    // The samples take turns to prefetch the two fields in the layer that is needed next.
    const float* const next = cells.first_cells(
        tile, samples.points[std::min(n + kNodeTaps, samples.count() - 1)], n % 2)[0];
    const Sampling sampling{
        {tile.rows(), tile.width(), tile.width(), lead,
         divide_up(lead + tile.width() + kNodeTaps - 1, kPack), column_start.data(),
         row_start.data()},
        stencil,
        own,
        own + cells.field_size(),
        medium.extremes().may_be_discontinuous(point.layer, kNodeTaps),
        {next - lead - (is_vertical ? 0 : 2 * cells.pitch()), next + 3 * cells.pitch()}};
    const Index before = std::max<Index>(n - 1, 0);
    const BandSegment segment{n == 0 ? 0 : samples.lengths[before], samples.heights[before],
                              samples.heights[n], surface_tau};
    if (!cells.domain().kernels->observe.march_band(sampling, is_vertical, segment, rays)) return;
  }
  // Rays that are not opaque end with I = S, unless the host gives the intensity at the bottom.
  if (sees_bottom_intensity(samples, medium)) take_bottom_intensity(cells, tile, rays);
  for (RayState& pack : std::span(rays, tile.packs())) {
    for (Index i = 0; i < kPack; ++i) {
      LineOfSight<float> line{pack.tau[i], pack.intensity[i], 0};
      line.add(pack.source[i]);
      pack.intensity[i] = line.intensity;
    }
  }
}

}  // namespace

// The gas is sampled a few segments at a time, and not at all once it is hidden.
Emitter gas_emitter(const std::shared_ptr<const SampledGas>& gas, const EmissionModel& model,
                    const std::vector<GasSample::Field>& fields) {
  const auto march = [gas, model = gas->refined(model), fields](const PixelTile& tile,
                                                                float surface_tau, RayState* rays) {
    const ObserveKernels& kernels = gas->cells().domain().kernels->observe;
    const Index count = gas->cells().samples().count() - 1;
    std::array<bool, kGasTileWidth / kPack * kGasTileRows> is_open{};
    std::fill_n(is_open.begin(), tile.packs(), true);
    for (Index first = 0; std::ranges::count(is_open, true) > 0; first += kSegmentsTogether) {
      const Range segments{first, std::min(first + kSegmentsTogether, count)};
      gas->sample(tile, fields,
                  {first == 0 ? 0 : first + 2, std::min(segments.end + 1, count) + 1});
      for (Index i = 0; i < tile.packs(); ++i)
        is_open[i] = is_open[i] &&
                     kernels.march_gas(model, gas->rays(tile, i), segments, surface_tau, rays[i]);
    }
  };
  return {gas->cells(), march, model.unit};
}

Emitter band_emitter(const CpuDomain& domain, const Medium& medium, const Accuracy& accuracy,
                     const View& view, ShearedFields::Buffers& buffers) {
  std::shared_ptr<ShearedFields> cells;
  domain.comm.share_errors([&] {
    RaySamples samples(domain.grid, accuracy, view, visible_layers(domain.grid, medium, view),
                       Sampled::kBand);
    const Index fields = sees_bottom_intensity(samples, medium) ? 3 : 2;
    cells = std::make_shared<ShearedFields>(domain, std::move(samples),
                                            ShearedFields::TileShape{kBandTileWidth, kBandTileRows},
                                            fields, buffers);
  });
  // The lowest and the highest z group extrapolate the ghost layers that the samples read.
  std::vector<Range> with_ghosts(domain.split.z.count());
  const Range read = cells->samples().layers;
  if (read.begin < 0) with_ghosts.front() = {-1, 0};
  if (read.end > domain.grid.nz)
    with_ghosts.back() = {with_ghosts.back().empty() ? domain.grid.nz : -1, read.end};
  medium.fetch(domain.owned_columns(domain.layers_around(with_ghosts, 0)));
  cells->fetch(kLogExtinction, layers_of(medium.log_extinction));
  cells->fetch(kLogSource, layers_of(medium.log_source));
  cells->fill_vacuum(kLogExtinction, kLogTransparent);
  cells->fill_vacuum(kLogSource, -kLogSourceRange);
  if (sees_bottom_intensity(cells->samples(), medium)) {
    cells->fetch(kBottomIntensity,
                 [&](Index, Index) { return LayerView::of(medium.bottom_intensity, 0); });
    cells->fill_vacuum(kBottomIntensity, 0);
  }
  const auto march = [cells, &medium](const PixelTile& tile, float surface_tau, RayState* rays) {
    march_band_samples(*cells, medium, tile, surface_tau, rays);
  };
  return {*cells, march, static_cast<float>(medium.source_unit)};
}

Range visible_layers(const Grid& grid, const Medium& medium, const View& view) {
  const Index end = medium.extremes().without_empty_top(grid.layers()).end;
  Index k = end;
  // Interpolation can undershoot a layer's least extinction, hence the factor and the extra layer.
  for (double min_tau = 0; k > 0 && min_tau < 4 * kOpaqueDepth;) {
    --k;
    min_tau += std::exp2(medium.extremes().layers[k].min_chi) * grid.thickness(k) / grid.unit() /
               view.direction.mu;
  }
  return {std::max<Index>(k - 1, 0), end};
}

void allocate_pixels(const Domain& domain, Image& image) {
  const auto [x, y] = pixels_of(domain.split, domain.split.mine());
  for (Planes* map : {&image.intensity, &image.surface_height})
    map->allocate({x, y, {domain.grid.nz - 1, domain.grid.nz}});
}

void march_image(const Emitter& emitter, double surface_tau, const Image& pixels,
                 const Progress& progress) {
  const auto solve = [&](const PixelTile& tile) {
    std::array<RayState, kBandTileWidth * kBandTileRows / kPack> rays;
    std::fill_n(rays.begin(), tile.packs(), RayState{});
    emitter.march(tile, static_cast<float>(surface_tau), rays.data());
    for (Index i = 0; i < tile.packs(); ++i) {
      std::ranges::transform(rays[i].intensity, tile.in(pixels.intensity, i),
                             [&](float intensity) { return emitter.unit * intensity; });
      std::ranges::copy(rays[i].height, tile.in(pixels.surface_height, i));
    }
  };
  emitter.cells.for_each_tile(std::cref(solve), progress);
}

}  // namespace pretilt
