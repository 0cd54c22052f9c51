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

GasSlices GasReader::slices(const Box& part) const {
  if (keep_) {
    return {slice_of(located_[0], part), slice_of(located_[1], part), slice_of(located_[2], part),
            part.x.size(), part.z.size()};
  }
  const Index size = SliceParts(domain_.grid.subdomain).max_floats();
  const Index pitch = round_up(part.x.size(), kPack);
  float* const first = by_thread_.data() + 3 * size * thread_index(domain_.threads);
  return {{first, pitch},
          {first + size, pitch},
          {first + 2 * size, pitch},
          part.x.size(),
          part.z.size()};
}

GasCounts GasReader::read(const OpacityTable& table, const GasArrays& gas, const GasRules& rules,
                          const Box& part, const GasSlices& slices) const {
  const HostArray* const second = table.fields == GasFields::kDensity ? gas.density : gas.pressure;
  // A table over the pressure alone holds the extinction, and not the opacity.
  constexpr double kOne = 1;
  const HostCells density = table.fields == GasFields::kPressure
                                ? HostCells{reinterpret_cast<const char*>(&kOne), 0, 0, true, 1}
                                : gas.density->cells_of(part, 1);
  HostGas host{gas.temperature->cells_of(part, 1),
               second->cells_of(part, 1),
               density,
               static_cast<float>(domain_.grid.unit()),
               {}};
  if (second != gas.pressure && rules.cut_pressure > 0)
    host.pressure = gas.pressure->cells_of(part, 1);
  return domain_.kernels->table.locate(rules, host, slices);
}

// Calls then(part, its slices) while those are in cache.
void GasReader::locate(const TabledBand& band, const GasArrays& from,
                       const TransferSettings& settings,
                       const std::function<void(const Box&, const GasSlices&)>& then) {
  const GasArrays& gas = band.gas;
  const SliceParts parts(domain_.grid.subdomain);
  located_in_ = nullptr;
  if (keep_) {
    for (Planes& planes : located_) planes.allocate(domain_.grid.subdomain);
  } else {
    by_thread_.reserve(3 * parts.max_floats() * domain_.threads);
  }
  const GasRules rules = gas_rules(*band.table, settings, domain_.grid.unit());
  std::atomic<Index> clamped = 0;
  std::atomic<bool> suspect = false;
  parallel_for(domain_.threads, parts.indices(), [&](Index i) {
    const Box part = parts[i];
    const GasSlices cells = slices(part);
    const GasCounts counts = read(*band.table, from, rules, part, cells);
    clamped += counts.clamped;
    if (counts.suspect) suspect = true;
    then(part, cells);
  });
  if (suspect) {
    gas.temperature->check_values(limits::kHottest);
    for (const HostArray* field : {gas.pressure, gas.density}) {
      if (field != nullptr) field->check_values(limits::kLargestGasValue);
    }
  }
  if (settings.check_units) check_units(gas);
  clamped_ = std::max<Index>(clamped_, clamped);
  located_in_ = band.table;
}

void GasReader::load(const TabledBand& band, const GasArrays& from,
                     const TransferSettings& settings, Medium& medium, Wanted wanted) {
  const OpacityTable& table = *band.table;
  // rows_of(planes) gives the same cells in a field.
  const auto look_up = [&](const GasSlices& cells, const auto& rows_of, bool stores) {
    std::optional<DerivativeSlices> derivatives;
    if (wanted == Wanted::kDerivatives) {
      derivatives = {rows_of(medium.source_derivative), rows_of(medium.extinction_derivative),
                     table.temperature.map(), table.second.map(), second_by_temperature(table)};
    }
    return domain_.kernels->table.look_up(
        {band.band->log_opacity.data(), band.band->log_source.data(), table.temperature.size(),
         table.second.size()},
        cells, stores ? rows_of(medium.log_extinction) : Slice{},
        stores ? rows_of(medium.log_source) : Slice{}, derivatives ? &*derivatives : nullptr);
  };
  if (!keep_) {
    const auto look_up_part = [&](const Box& part, const GasSlices& cells) {
      look_up(
          cells, [&](const Planes& planes) { return slice_of(planes, part); }, /*stores=*/true);
    };
    locate(band, from, settings, std::cref(look_up_part));
    return medium.note_all_extremes();
  }
  if (!is_located_for(band)) locate(band, from, settings, [](const Box&, const GasSlices&) {});
  const Box& box = domain_.grid.subdomain;
  domain_.for_each_strip(box.z, [&](const Strip& strip) {
    const auto rows_of = [&](const Planes& planes) {
      return Slice{planes.at(box.x.begin, strip.rows.begin, strip.layer), planes.pitch()};
    };
    const GasSlices cells{rows_of(located_[0]), rows_of(located_[1]), rows_of(located_[2]),
                          box.x.size(), strip.rows.size()};
    medium.note_extremes(strip, look_up(cells, rows_of, wanted != Wanted::kExtremes));
  });
}

}  // namespace pretilt
