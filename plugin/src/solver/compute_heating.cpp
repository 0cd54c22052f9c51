#include <cmath>

#include "base/parallel.hpp"
#include "medium/optical_depth.hpp"
#include "solver/solver.hpp"

namespace pretilt {
namespace {

// Of every column in the window, so that deposits need not be folded first.
double sum_of(const Planes& map) {
  const float* const first = map.plane(map.box().z.begin);
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index i = 0; i < map.plane_size(); ++i) sum += first[i];
  return sum;
}

void add_source(const Workspace& work) {
  parallel_for(work.domain.threads, work.domain.grid.block.z, [&](Index k) {
    work.domain.kernels->cells.collect_source(
        work.medium.patch(k), 0,
        {{work.total_source.plane(k), work.total_source.pitch()},
         static_cast<float>(work.medium.source_unit),
         !work.totals.first_band});
  });
}

void allocate_results(Workspace& work, const Bindings& bindings, bool transfer) {
  const Domain& domain = work.domain;
  const Box& block = domain.grid.block;
  Totals& totals = work.totals;
  totals.wants_mean_intensity = bindings.find(PRETILT_MEAN_INTENSITY) != nullptr;
  totals.first_band = totals.finite = true;
  totals.extra_bottom_flux = 0;
  totals.rough_layers = 0;
  if (transfer) {
    totals.heating.allocate(block);
    totals.top_flux.allocate(domain.map_window(domain.grid.nz - 1));
    totals.top_flux.fill(domain.grid.nz - 1, 0);
    totals.bottom_flux.allocate(domain.map_window(0));
    totals.bottom_flux.fill(0, 0);
  }
  if (totals.wants_mean_intensity) totals.mean_intensity.allocate(block);
  if (bindings.find(PRETILT_TOTAL_SOURCE) != nullptr) work.total_source.allocate(block);
  if (bindings.find(PRETILT_OPTICAL_DEPTH) != nullptr) {
    work.optical_depth.allocate(block);
    work.depth_from_above.allocate(map_cells(block));
  }
}

void write_results(Workspace& work, const Bindings& bindings) {
  Domain& domain = work.domain;
  if (const HostArray* map = bindings.find(PRETILT_FLUX_MAP)) {
    const Planes& flux = work.totals.top_flux;
    const std::vector<Range> top = domain.on_every_level(domain.grid.nz - 1);
    domain.halo.fold(domain.reach(top), {&flux}, domain.threads);
    domain.halo.fetch(domain.own_columns(top), {&flux}, domain.threads);
    map->moved_to({map->cells().x, map->cells().y, flux.box().z}).write(flux, domain.threads);
  }
  const auto write = [&](int field, const Planes& result) {
    if (const HostArray* array = bindings.find(field)) array->write(result, domain.threads);
  };
  write(PRETILT_HEATING, work.totals.heating);
  write(PRETILT_MEAN_INTENSITY, work.totals.mean_intensity);
  write(PRETILT_TOTAL_SOURCE, work.total_source);
  write(PRETILT_OPTICAL_DEPTH, work.optical_depth);
}

}  // namespace

void Solver::solve_bands(const std::vector<BandSource>& bands, Method& method) {
  Workspace& work = *workspace_;
  for (Index band = 0; band < std::ssize(bands); ++band) {
    report_share(band, std::ssize(bands));
    work.totals.last_band = band + 1 == std::ssize(bands);
    work.load(bands[band], options_);
    if (bindings_.find(PRETILT_TOTAL_SOURCE) != nullptr) add_source(work);
    method.add_heating(work.medium, options_, work.totals, [&] {
      if (!work.totals.last_band) work.load_early(bands[band + 1]);
    });
    work.totals.first_band = false;
  }
}

Solver::Findings Solver::sum_heating_findings(bool with_fluxes) {
  const Totals& totals = workspace_->totals;
  std::array<double, 4> sums{static_cast<double>(workspace_->gas.clamped_cells()),
                             totals.finite ? 0.0 : 1.0};
  if (with_fluxes) {
    sums[2] = sum_of(totals.top_flux);
    sums[3] = sum_of(totals.bottom_flux) + totals.extra_bottom_flux;
  }
  team_.sum(sums);
  if (sums[1] != 0 || !std::isfinite(sums[2] + sums[3])) {
    fail(PRETILT_ERROR_DATA, "the heating or the flux is beyond float32's range; check the units");
  }
  Findings findings{{}, {}, sums[0], static_cast<double>(totals.rough_layers)};
  if (with_fluxes) {
    findings.flux_top = sums[2] / grid().columns();
    findings.flux_bottom = sums[3] / grid().columns();
  }
  return findings;
}

void Solver::compute_heating() {
  const auto bound = [&](int field) { return bindings_.find(field) != nullptr; };
  const bool transfer = bound(PRETILT_HEATING) || bound(PRETILT_MEAN_INTENSITY) ||
                        bound(PRETILT_TOTAL_SOURCE) || bound(PRETILT_FLUX_MAP);
  std::vector<BandSource> bands;
  std::optional<BandSource> depth_band;
  Workspace& work = begin([&](Fingerprint&) {
    if (!transfer && !bound(PRETILT_OPTICAL_DEPTH)) bindings_.require(PRETILT_HEATING);
    for (int band = 0; transfer && band < opacities_.bands(bindings_); ++band) {
      bands.push_back(opacities_.source_of({band}, bindings_, options_));
    }
    if (bound(PRETILT_OPTICAL_DEPTH)) {
      const int usual = opacities_.has_reference_band(bindings_) ? PRETILT_BAND_REFERENCE : 0;
      depth_band =
          opacities_.source_of({options_.optical_depth_band.value_or(usual)}, bindings_, options_);
    }
  });

  Method* method = nullptr;
  team_.together([&] {
    method = &work.method(options_.method, options_.accuracy);
    allocate_results(work, bindings_, transfer);
  });
  work.gas.begin(bands.size() + (depth_band ? 1 : 0) > 1);
  solve_bands(bands, *method);
  if (depth_band) {
    work.load_cells(*depth_band, options_);
    vertical_optical_depth(work.domain, work.medium, work.optical_depth, work.depth_from_above);
  }
  findings_ = sum_heating_findings(transfer);
  write_results(work, bindings_);
}

}  // namespace pretilt
