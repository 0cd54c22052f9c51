#include "observe/images/image_driver.hpp"

#include <memory>

#include "backend/gas_checks.hpp"
#include "observe/images/emission_tables.hpp"
#include "observe/load_band.hpp"
#include "observe/open_sides.hpp"

namespace pretilt {
namespace {

// About 1 % of a continuum's intensity forms above this optical depth.
constexpr double kContinuumBegins = 0.01;

// Collective.
Emitter fetch_gas(const CpuDomain& domain, const Accuracy& accuracy, const View& view,
                  Range crossed, const GasInputs& inputs, const EmissionModel& model,
                  ShearedFields::Buffers& buffers) {
  std::shared_ptr<SampledGas> gas;
  domain.comm.share_errors([&] {
    gas = std::make_shared<SampledGas>(domain, accuracy, view, crossed, inputs, buffers);
  });
  gas->fetch(view.direction, 0);
  return gas_emitter(gas, model, inputs.fields_on_rays());
}

}  // namespace

// The gas as the latest heating has read it serves again if every rank still has it.
void ImageDriver::begin_gas(const ImageRequest& request) {
  GasReader& gas = cpu_.transfer.gas;
  double must_read = gas.resume(request.revision) ? 0 : 1;
  const bool may_reuse = std::ranges::all_of(request.views, &ViewRequest::same_gas);
  if (may_reuse) cpu_.domain.comm.max({&must_read, 1});
  if (!may_reuse || must_read != 0) gas.begin(request.bands.size() > 1);
}

// Where a line of sight turns opaque does not depend on the method, so the marcher finds that.
void ImageDriver::solve(const ImageRequest& request, const ViewRequest& view,
                        const Emitter& emitter, const Progress& progress, Result& result) {
  if (view.method == MethodKind::kPretilt) {
    march_image(emitter, view.view.surface_tau, result.image, progress);
  } else {
    TransferOperator& method =
        cpu_.transfer.operator_for(view.method, request.settings.transfer.accuracy);
    if (view.surface_height) march_image(emitter, view.view.surface_tau, result.image, {});
    dynamic_cast<ImageMethod&>(method).make_image(cpu_.transfer.medium, view.view, progress,
                                                  result.image);
  }
  result.unknown = find_unknown_pixels(emitter, view.view, view.response ? 0 : kContinuumBegins);
}

ObservedFigures ImageDriver::run(const ImageRequest& request, std::span<const OwnedField> ambient) {
  const CpuDomain& domain = cpu_.domain;
  const Medium& medium = cpu_.transfer.medium;
  const Accuracy accuracy = Accuracy::of(request.settings.transfer.accuracy, domain.grid);
  const Index count = std::ssize(request.views);
  domain.comm.share_errors([&] {
    results_.resize(std::max(std::ssize(results_), count));
    for (Index i = 0; i < count; ++i) {
      allocate_pixels(domain, results_[i].image);
      const bool gather = request.views[i].gather;
      if (!exchanges_[gather]) exchanges_[gather].emplace(domain, gather, 1);
    }
  });
  begin_gas(request);

  ObservedFigures figures;
  Index done = 0;
  for (const ImageRequest::Band& band : request.bands) {
    const GasInputs gas = load_band(cpu_, request.settings, band, ambient, figures.scattering);
    for (const Index i : band.views) {
      const View& view = request.views[i].view;
      const Emitter emitter =
          request.views[i].wavelength != 0
              ? fetch_gas(domain, accuracy, view, visible_layers(domain.grid, medium, view), gas,
                          band.emission, buffers_)
              : band_emitter(domain, medium, accuracy, view, buffers_);
      solve(request, request.views[i], emitter, request.settings.progress.of_part(done++, count),
            results_[i]);
    }
  }
  for (Index i = 0; i < count; ++i) {
    const ViewRequest& view = request.views[i];
    if (!view.is_of_plasma()) continue;
    const GasInputs& gas = request.plasma;
    std::optional<PlasmaEmission> tables;
    domain.comm.share_errors([&] {
      gas.check(domain);
      if (request.settings.transfer.check_units) check_units(gas.gas, gas.electrons);
      tables.emplace(*request.plasma_tables, view.wavelength,
                     view.response ? &*view.response : nullptr, domain.grid.unit(),
                     gas.electrons != nullptr);
    });
    ShearedFields::Buffers buffers;
    solve(
        request, view,
        fetch_gas(domain, accuracy, view.view, domain.grid.layers(), gas, tables->model(), buffers),
        request.settings.progress.of_part(done++, count), results_[i]);
  }
  figures.clamped_cells = count_clamped_cells(cpu_);

  for (Index i = 0; i < count; ++i) {
    const auto& [image, unknown] = results_[i];
    PixelExchange& exchange = *exchanges_[request.views[i].gather];
    exchange.write(&image.intensity, unknown, {0, 1}, request.views[i].intensity);
    exchange.write(&image.surface_height, unknown, {0, 1}, request.views[i].surface_height);
  }
  return figures;
}

}  // namespace pretilt
