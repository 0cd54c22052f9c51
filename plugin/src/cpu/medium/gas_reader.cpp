#include "cpu/medium/gas_reader.hpp"

#include <atomic>
#include <utility>

#include "backend/gas_checks.hpp"
#include "scheme/plan/table_rules.hpp"
#include "support/base/limits.hpp"
#include "support/base/parallel.hpp"

namespace pretilt {

void GasReader::begin(bool several_bands, std::optional<Index> revision) {
  keep_ = several_bands;
  revision_ = revision;
  located_in_ = nullptr;
  clamped_ = 0;
}

bool GasReader::resume(Index revision) {
  return std::exchange(revision_, std::nullopt) == revision && keep_ && located_in_ != nullptr;
}

// Each part of the subdomain has its own slot, or else each thread has one that stays in its cache.
GasSlices GasReader::slices(const Box& part, Index index) const {
  const Index size = SliceParts(domain_.grid.subdomain).max_floats();
  const Index slot = keep_ ? index : thread_index(domain_.threads);
  const Index pitch = round_up(part.x.size(), kPack);
  float* const first = located_.data() + 3 * size * slot;
  return {{first, pitch},
          {first + size, pitch},
          {first + 2 * size, pitch},
          part.x.size(),
          part.z.size()};
}

GasCounts GasReader::read(const TabledBand& band, const GasRules& rules, const Box& part,
                          const GasSlices& slices) const {
  const GasArrays& gas = band.gas;
  const GasFields fields = band.table->fields;
  const double unit = domain_.grid.unit();
  const HostArray* const second = fields == GasFields::kDensity ? gas.density : gas.pressure;
  // A table over the pressure alone holds the extinction, and not the opacity.
  constexpr double kOne = 1;
  const HostCells density = fields == GasFields::kPressure
                                ? HostCells{reinterpret_cast<const char*>(&kOne), 0, 0, true, unit}
                                : gas.density->cells_of(part, unit);
  HostGas host{gas.temperature->cells_of(part, 1), second->cells_of(part, 1), density, {}};
  if (second != gas.pressure && rules.cut_pressure > 0)
    host.pressure = gas.pressure->cells_of(part, 1);
  return domain_.kernels->table.locate(rules, host, slices);
}

void GasReader::look_up(const TabledBand& band, const Box& part, const GasSlices& cells,
                        const Medium& medium, bool with_derivatives) const {
  const OpacityTable& table = *band.table;
  std::optional<DerivativeSlices> derivatives;
  if (with_derivatives) {
    derivatives = {slice_of(medium.source_derivative, part),
                   slice_of(medium.extinction_derivative, part), table.temperature.map(),
                   table.second.map(), second_by_temperature(table)};
  }
  domain_.kernels->table.look_up({band.band->log_opacity.data(), band.band->log_source.data(),
                                  table.temperature.size(), table.second.size()},
                                 cells, slice_of(medium.log_extinction, part),
                                 slice_of(medium.log_source, part),
                                 derivatives ? &*derivatives : nullptr);
}

bool GasReader::look_up_again(const TabledBand& band, const Medium& medium, bool with_derivatives) {
  if (!keep_ || located_in_ == nullptr || !located_in_->same_axes(*band.table)) return false;
  if (std::exchange(in_medium_, band.band) == band.band) return true;
  const SliceParts parts(domain_.grid.subdomain);
  parallel_for(domain_.threads, parts.indices(), [&](Index i) {
    look_up(band, parts[i], slices(parts[i], i), medium, with_derivatives);
  });
  return true;
}

void GasReader::load(const TabledBand& band, const TransferSettings& settings, const Medium& medium,
                     bool with_derivatives) {
  const OpacityTable& table = *band.table;
  const GasArrays& gas = band.gas;
  const SliceParts parts(domain_.grid.subdomain);
  located_.reserve(3 * parts.max_floats() * (keep_ ? parts.indices().size() : domain_.threads));
  const GasRules rules = gas_rules(table, settings, domain_.grid.unit());
  std::atomic<Index> clamped = 0;
  std::atomic<bool> suspect = false;
  parallel_for(domain_.threads, parts.indices(), [&](Index i) {
    const Box part = parts[i];
    const GasSlices cells = slices(part, i);
    const GasCounts counts = read(band, rules, part, cells);
    clamped += counts.clamped;
    if (counts.suspect) suspect = true;
    look_up(band, part, cells, medium, with_derivatives);
  });
  if (suspect) {
    gas.temperature->check_values(limits::kHottest);
    for (const HostArray* field : {gas.pressure, gas.density}) {
      if (field != nullptr) field->check_values(limits::kLargestGasValue);
    }
  }
  if (settings.check_units) check_units(gas);
  clamped_ = std::max<Index>(clamped_, clamped);
  located_in_ = &table;
  in_medium_ = band.band;
}

}  // namespace pretilt
