#include "cpu/medium/band_loader.hpp"

#include "cpu/medium/black_body.hpp"
#include "cpu/scattering/kernels.hpp"

namespace pretilt {
namespace {

// The medium's epsilon comes in as the host's albedo, or as the log of the absorption. Returns
// whether it is below 1 anywhere.
bool find_epsilon(const BandSource& band, const CpuDomain& domain, const Medium& medium) {
  const auto strips = results_of_strips<1>(
      domain.threads, domain.grid.subdomain, [&](const SubdomainRow& row, auto& max_albedo) {
        float* const epsilon = row.of(medium.epsilon);
        float least = 1;
        if (band.whole != nullptr) {
          least = domain.kernels->scattering.ratio_of_logs(epsilon, row.of(medium.log_extinction),
                                                           row.width);
        } else if (band.constant_albedo) {
          std::fill_n(epsilon, row.width, least = static_cast<float>(1 - *band.constant_albedo));
        } else {
#pragma omp simd reduction(min : least)
          for (Index i = 0; i < row.width; ++i) {
            epsilon[i] = 1 - epsilon[i];
            least = epsilon[i] < least ? epsilon[i] : least;
          }
        }
        max_albedo[0] = std::max(max_albedo[0], 1.0 - least);
      });
  std::array max_albedo = std::ranges::max(strips);
  domain.comm.max(max_albedo);
  if (max_albedo[0] > 1 && band.albedo != nullptr)
    domain.comm.share_errors([&] { band.albedo->check_values(1); });
  return max_albedo[0] > 0;
}

}  // namespace

void BandLoader::load_cells(const BandSource& band) const {
  medium.given = band.given;
  if (band.table == nullptr) {
    load_host_medium(band, domain, medium);
    if (!with_derivatives) return;
    parallel_for(domain.threads, domain.grid.subdomain.z, [&](Index k) {
      medium.source_derivative.fill(k, kSteepestSource);
      medium.extinction_derivative.fill(k, kSteepestExtinction);
    });
    return;
  }
  if (!gas.look_up_again(band, medium, with_derivatives))
    domain.comm.share_errors([&] { gas.load(band, settings, medium, with_derivatives); });
  medium.source_unit = band.band->source_unit;
  if (!band.table->is_black_body) return;
  load_black_body(band, domain, medium);
  gas.forget_medium();
}

void BandLoader::load_early(const BandSource& band) const {
  if (band.table != nullptr) gas.look_up_again(band, medium, with_derivatives);
}

bool BandLoader::load(const BandSource& band) const {
  medium.has_absorption_derivative = band.whole != nullptr;
  if (band.whole != nullptr) {
    load_cells({band.absorbing});
    for_each_row(domain.threads, domain.grid.subdomain, [&](const SubdomainRow& row) {
      std::copy_n(row.of(medium.log_extinction), row.width, row.of(medium.epsilon));
    });
    if (with_derivatives) std::swap(medium.extinction_derivative, medium.absorption_derivative);
    load_cells({{band.absorbing.table, band.whole, band.absorbing.gas}});
  } else if (band.albedo != nullptr) {
    domain.comm.share_errors([&] { read_field(*band.albedo, medium.epsilon, domain); });
  }
  const bool scatters = band.may_scatter() && find_epsilon(band, domain, medium);
  load_cells(band);
  load_entering(band, domain, medium);
  medium.find_extremes();
  if (scatters) gas.forget_medium();  // the iteration will change its source function
  return scatters;
}

}  // namespace pretilt
