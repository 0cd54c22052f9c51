#include "observe/gas/sampled_gas.hpp"

namespace pretilt {

SampledGas::SampledGas(const CpuDomain& domain, const Accuracy& accuracy, const View& view,
                       Range crossed, const GasInputs& inputs, ShearedFields::Buffers& buffers)
    : inputs_(inputs),
      refinement_(static_cast<float>(accuracy.line_nodes)),
      fields_(inputs.fields_on_rays()),
      cells_(domain, {domain.grid, accuracy, view, crossed, Sampled::kGas},
             {kGasTileWidth, kGasTileRows}, std::ssize(fields_), buffers),
      subdomain_(buffers.subdomain),
      on_rays_(domain.threads * kPacksInTile * cells_.samples().count()) {
  const auto& [x, y, z] = domain.grid.subdomain;
  subdomain_.allocate({x, y, z.within(cells_.samples().layers)});
}

// A mirror reverses the component of a vector that is normal to it. That holds for the magnetic
// field too, as at a conducting wall, so that its vertical component is continuous. Beside vacuum
// the images only continue the gas up to the side.
void SampledGas::fetch(const Direction& toward, double phi) {
  const CpuDomain& domain = cells_.domain();
  const Sides sides = domain.grid.sides;
  for (Index i = 0; i < std::ssize(fields_); ++i) {
    const auto fetch_from = [&](const GasInputs& inputs, Arrival arrival) {
      read_gas_field(domain, inputs, toward, phi, fields_[i], subdomain_);
      cells_.fetch(i, layers_of(subdomain_), arrival);
    };
    if (!sides.any(Side::kMirror) || !GasSample::is_of_vector(fields_[i])) {
      fetch_from(inputs_, {});
      continue;
    }
    fetch_from(inputs_.with_component(2), {});
    fetch_from(inputs_.with_component(0), {Combine::kAdd, {.x = sides.x == Side::kMirror}});
    fetch_from(inputs_.with_component(1), {Combine::kAdd, {.y = sides.y == Side::kMirror}});
  }
}

// A sample beside the box has no density. The last one has no temperature either, since its source
// function would enter from below.
void SampledGas::remove_gas_in_vacuum(const PixelTile& tile, Index n) const {
  const RaySamples& samples = cells_.samples();
  const Shift shift = samples.points[n].shift;
  const Index x = tile.pixels.x.begin + cell_at(shift.x, 0);
  const Index y = tile.pixels.y.begin + cell_at(shift.y, 0);
  for (Index pack = 0; pack < tile.packs(); ++pack) {
    auto& fields = samples_of(tile, pack)[n].fields;
    for (Index i = 0; i < kPack; ++i) {
      if (!cells_.domain().grid.is_in_vacuum(x + tile.column_of(pack) + i, y + tile.row_of(pack)))
        continue;
      for (const auto field :
           {GasSample::kLogDensity, GasSample::kLogDensityTimesT, GasSample::kLogElectronsTimesT})
        fields[field][i] = -kGasLogRange;
      if (n + 1 == samples.count()) fields[GasSample::kLogTemperature][i] = -kGasLogRange;
    }
  }
}

void SampledGas::sample(const PixelTile& tile, std::span<const GasSample::Field> fields,
                        Range samples) const {
  const ObserveKernels& kernels = cells_.domain().kernels->observe;
  for (Index n = samples.begin; n < samples.end; ++n) {
    const RaySample& point = cells_.samples().points[n];
    const std::array first = cells_.first_cells(tile, point, 0);
    GasStencil stencil{point.x,
                       point.y,
                       point.z,
                       point.cells.x.size() > 1,
                       point.cells.y.size() > 1,
                       {},
                       cells_.pitch(),
                       tile.width(),
                       tile.rows()};
    for (const GasSample::Field field : fields) {
      const Index index = std::ranges::find(fields_, field) - fields_.begin();
      for (int m = 0; m < kGasTaps; ++m) stencil.first[m] = first[m] + index * cells_.field_size();
      kernels.sample_gas(stencil, field, samples_of(tile, 0) + n, cells_.samples().count());
    }
    if (cells_.domain().grid.sides.any(Side::kVacuum)) remove_gas_in_vacuum(tile, n);
  }
}

SampledRays SampledGas::rays(const PixelTile& tile, Index pack) const {
  const RaySamples& samples = cells_.samples();
  return {{samples_of(tile, pack), samples.points.size()}, samples.lengths, samples.heights};
}

}  // namespace pretilt
