#include "cpu/medium/band_loader.hpp"

#include "cpu/medium/black_body.hpp"
#include "cpu/scattering/kernels.hpp"

namespace pretilt {
namespace {

// The medium's epsilon comes in as the host's albedo, or as the log of the absorption. Returns
// the greatest albedo.
double find_epsilon(const BandSource& band, const CpuDomain& domain, const Medium& medium) {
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
  const double max_albedo = std::ranges::max(strips)[0];
  if (max_albedo > 1 && band.albedo != nullptr) band.albedo->check_values(1);
  return max_albedo;
}

}  // namespace

// Notes the extremes too. A band that has no unit of intensity leaves its source function in cgs,
// and returns the range of that.
SourceRange BandLoader::read_logs(const BandSource& band, bool only_extremes) const {
  if (band.table == nullptr) {
    const SourceRange range = load_host_medium(band, domain, medium);
    medium.note_all_extremes();
    if (!with_derivatives) return range;
    parallel_for(domain.threads, domain.grid.subdomain.z, [&](Index k) {
      medium.source_derivative.fill(k, kSteepestSource);
      medium.extinction_derivative.fill(k, kSteepestExtinction);
    });
    return range;
  }
  using Wanted = GasReader::Wanted;
  const GasArrays from = copies_of(band.gas);
  gas.load(band, from, settings, medium,
           only_extremes && band.has_source_unit() ? Wanted::kExtremes
           : with_derivatives                      ? Wanted::kDerivatives
                                                   : Wanted::kLogs);
  if (band.has_source_unit()) return {};
  const SourceRange range = load_black_body(*band.table, *from.temperature, domain, medium);
  medium.note_all_extremes();
  return range;
}

// Returns the greatest albedo. It may use the medium's logs.
double BandLoader::read_epsilon(const BandSource& band) const {
  if (band.whole != nullptr) {
    read_logs({band.absorbing});
    for_each_row(domain.threads, domain.grid.subdomain, [&](const SubdomainRow& row) {
      std::copy_n(row.of(medium.log_extinction), row.width, row.of(medium.epsilon));
    });
    if (with_derivatives) std::swap(medium.extinction_derivative, medium.absorption_derivative);
    read_logs({{band.absorbing.table, band.whole, band.absorbing.gas}});
  } else if (band.albedo != nullptr) {
    read_field(*band.albedo, medium.epsilon, domain);
  }
  return band.may_scatter() ? find_epsilon(band, domain, medium) : 0;
}

void BandLoader::read(const BandSource& band) const {
  read_epsilon(band);
  read_logs(band);
}

void BandLoader::survey(const BandSource& band, const BandSurvey& found, bool is_next) const {
  found.max_albedo = read_epsilon(band);
  const SourceRange range = read_logs(band, /*only_extremes=*/!is_next);
  const float entering = brightest_entering(band, domain, medium);
  medium.collect_extremes();
  medium.extremes().pack(found.extremes);
  if (band.has_source_unit()) return;
  const auto [count, sum] = sum_exponents(medium.log_source, domain);
  found.note({count, sum, 1.0 * biased_exponent(range.dimmest),
              1.0 * biased_exponent(std::max(range.brightest, entering))});
}

bool BandLoader::finish(const BandSource& band, const BandSurvey& all) const {
  medium.given = band.given;
  medium.has_absorption_derivative = band.whole != nullptr;
  Extremes& extremes = medium.extremes_to_set();
  extremes.unpack(all.extremes);
  if (band.has_source_unit()) {
    medium.source_unit = band.band->source_unit;
  } else {
    take_source_logs(all.exponent(), domain, medium);
  }
  extremes.add_vacuum(domain.grid.sides);
  load_entering(band, domain, medium);
  return all.max_albedo > 0;
}

bool BandLoader::load(const BandSource& band) const {
  BandSurveys found(1, domain.grid.nz);
  found.reduce_after({[&] { survey(band, found[0], /*is_next=*/true); }}, {&band, 1}, domain.comm);
  return finish(band, found[0]);
}

}  // namespace pretilt
