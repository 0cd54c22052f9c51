// The constants that the look-up of a cell takes from an opacity table and the settings.
#pragma once

#include "backend/settings.hpp"
#include "physics/opacity/table.hpp"
#include "scheme/table_lookup.hpp"
#include "support/base/limits.hpp"

namespace pretilt {

inline float second_by_temperature(const OpacityTable& table) {
  return table.fields == GasFields::kDensityOverCube ? -3.0F
         : table.fields == GasFields::kDensity       ? 0.0F
                                                     : 1.0F;
}

// The density is read times `unit`, the grid's unit of length.
inline GasRules gas_rules(const OpacityTable& table, const TransferSettings& settings,
                          double unit) {
  const TransitionRegion cut = settings.transition_region.value_or(TransitionRegion{0, -1});
  const bool is_over_cube = table.fields == GasFields::kDensityOverCube;
  const double cube_shift =
      std::log2(1e18 / unit) - 3 * table.temperature.map().exponent - table.second.map().exponent;
  return {table.temperature.map(),
          table.second.map(),
          limits::kHottest,
          static_cast<float>(cut.temperature),
          static_cast<float>(cut.pressure),
          is_over_cube,
          static_cast<float>(cube_shift),
          second_by_temperature(table)};
}

// In K.
inline std::array<float, 2> temperature_range(const OpacityTable& table) {
  const std::vector<double>& nodes = table.temperature.log10_nodes();
  return {static_cast<float>(std::pow(10, nodes.front())),
          static_cast<float>(std::pow(10, nodes.back()))};
}

}  // namespace pretilt
