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

GasSlices GasReader::slices(const Patch& patch) const {
  const auto slice = [&](Index i) -> Slice {
    if (keep_) return patch.in(located_[i]);
    return {by_thread_.data() + (3 * thread_index(domain_.threads) + i) * patch_floats_,
            round_up(patch.width(), kPack)};
  };
  return {slice(0), slice(1), slice(2), patch.width(), patch.rows()};
}

GasCounts GasReader::read(const OpacityTable& table, const GasArrays& gas, const GasRules& rules,
                          const Patch& patch) const {
  const HostArray* const second = table.fields == GasFields::kDensity ? gas.density : gas.pressure;
  // A table over the pressure alone holds the extinction, and not the opacity.
  constexpr double kOne = 1;
  const HostCells density = table.fields == GasFields::kPressure
                                ? HostCells{reinterpret_cast<const char*>(&kOne), 0, 0, true, 1}
                                : patch.in(*gas.density);
  HostGas host{patch.in(*gas.temperature),
               patch.in(*second),
               density,
               static_cast<float>(domain_.grid.unit()),
               {}};
  if (second != gas.pressure && rules.cut_pressure > 0) host.pressure = patch.in(*gas.pressure);
  return domain_.kernels->table.locate(rules, host, slices(patch));
}

// Calls then(patch) while its slices are in cache.
void GasReader::locate(const TabledBand& band, const GasArrays& from,
                       const TransferSettings& settings, const Patches& patches,
                       const std::function<void(const Patch&)>& then) {
  const GasArrays& gas = band.gas;
  located_in_ = nullptr;
  if (keep_) {
    for (Planes& planes : located_) planes.allocate(domain_.grid.subdomain);
  } else {
    patch_floats_ = patches.max_floats();
    by_thread_.reserve(3 * patch_floats_ * domain_.threads);
  }
  const GasRules rules = gas_rules(*band.table, settings, domain_.grid.unit());
  std::atomic<Index> clamped = 0;
  std::atomic<bool> suspect = false;
  patches.for_each(domain_.threads, [&](const Patch& patch) {
    const GasCounts counts = read(*band.table, from, rules, patch);
    clamped += counts.clamped;
    if (counts.suspect) suspect = true;
    then(patch);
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
  const bool is_located = is_located_for(band);
  const Patches patches(domain_.grid.subdomain, is_located ? nullptr : from.temperature);
  // Only strips give a layer's extremes without a second pass.
  const bool stores = wanted != Wanted::kExtremes || !patches.are_strips();
  const auto look_up = [&](const Patch& patch) {
    std::optional<DerivativeSlices> derivatives;
    if (wanted == Wanted::kDerivatives) {
      derivatives = {patch.in(medium.source_derivative), patch.in(medium.extinction_derivative),
                     table.temperature.map(), table.second.map(), second_by_temperature(table)};
    }
    const LayerExtremes found = domain_.kernels->table.look_up(
        {band.band->log_opacity.data(), band.band->log_source.data(), table.temperature.size(),
         table.second.size()},
        slices(patch), stores ? patch.in(medium.log_extinction) : Slice{},
        stores ? patch.in(medium.log_source) : Slice{}, derivatives ? &*derivatives : nullptr);
    if (patch.strip) medium.note_extremes(*patch.strip, found);
  };
  if (is_located) return patches.for_each(domain_.threads, look_up);
  locate(band, from, settings, patches, std::cref(look_up));
  if (!patches.are_strips()) medium.note_all_extremes();
}

}  // namespace pretilt
