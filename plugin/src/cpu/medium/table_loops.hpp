// The loops of TableKernels: from the host's gas to log extinction and log source function.
#pragma once

#include <limits>

#include "cpu/medium/kernels.hpp"
#include "cpu/medium/real_gas_loops.hpp"
#include "scheme/table_lookup.hpp"
#include "support/grid/host_loops.hpp"

PRETILT_BEGIN_TARGET

inline GasCounts locate(const GasRules& table_rules, const HostGas& arrays, const GasSlices& gas) {
  const GasRules rules = table_rules;
  const HostGas host = arrays;
  // Inside a struct, each density costs a cache line.
  const bool density_is_costly =
      std::min(std::abs(host.density.stride_x), std::abs(host.density.stride_z)) >= 32;
  LargestBits temperatures;
  LargestBits others;
  GasCounts counts;
  const auto indices_at = [&](const HostPlace& place) PRETILT_LAMBDA {
    const Vec temperature = temperatures.note(read_at(host.temperature, place));
    const Vec second = others.note(read_at(host.second, place));
    const Vec pressure = host.pressure ? others.note(read_at(*host.pressure, place)) : second;
    const Mask cut = is_cut(rules, temperature, pressure);
    const Vec density =
        all(cut) && density_is_costly ? 0 : others.note(read_at(host.density, place));
    if (all(cut)) return std::array<Vec, 3>{0, 0, kNoGas};

    const GasPlace<Vec> found = locate_gas(rules, temperature, second, density * host.unit, cut);
    if (any(found.is_clamped) && !place.padding)
      counts.clamped += CountTrue(kFloats, (found.is_clamped && first_lanes(place.count)).raw);
    return std::array{found.temperature, found.second, found.log_density};
  };
  fill_slices<3>({gas.temperature, gas.second, gas.density}, gas.width, gas.rows, host.temperature,
                 indices_at);
  counts.suspect = temperatures.bits() > std::bit_cast<std::uint32_t>(rules.hottest) ||
                   others.bits() > std::bit_cast<std::uint32_t>(std::numeric_limits<float>::max());
  return counts;
}

// The lower nodes of the table's cells that a vector of gas cells lies in.
struct LowerNodes {
  Vec t, p;
  Mask unused;
};

PRETILT_INLINE void gather_corners(const BandTable& table, const LowerNodes& nodes,
                                   TableCell<Vec>& cell) {
  const Integers corner =
      ConvertTo(kIntegers, (nodes.p * static_cast<float>(table.temperatures) + nodes.t).raw);
  for (int hot = 0; hot < 2; ++hot) {
    cell.low_p[hot] = GatherIndex(kFloats, table.log_opacity + hot, corner);
    cell.high_p[hot] = GatherIndex(kFloats, table.log_opacity + table.temperatures + hot, corner);
    cell.source[hot] = GatherIndex(kFloats, table.log_source + hot, as_integers(nodes.t));
  }
}

// Neighbouring cells mostly lie close together in the table. Then a few loads and shuffles give
// the same values as the gathers, in a fifth of their time.
PRETILT_INLINE void find_corners(const BandTable& table, const LowerNodes& nodes,
                                 TableCell<Vec>& cell) {
  constexpr Index kRows = 3;
  if (kLanes < 8 || table.temperatures <= kLanes || table.seconds <= kRows)
    return gather_corners(table, nodes, cell);
  const Vec last_t = static_cast<float>(table.temperatures - 1 - kLanes);
  const Vec first_t = min(MinOfLanes(kFloats, select(nodes.unused, last_t, nodes.t).raw), last_t);
  const Vec middle_p = clamp(Vec(MaxOfLanes(kFloats, select(nodes.unused, 0, nodes.p).raw)) - 1, 1,
                             static_cast<float>(table.seconds - kRows));
  const Vec column = select(nodes.unused, 0, nodes.t - first_t);
  const Vec row = select(nodes.unused, 0, nodes.p - middle_p);
  if (!all(column < kLanes && abs(row) <= 1)) return gather_corners(table, nodes, cell);

  const auto lanes = IndicesFromVec(kFloats, as_integers(column));
  const auto source_start = static_cast<Index>(GetLane(first_t.raw));
  const auto opacity_start =
      source_start + (static_cast<Index>(GetLane(middle_p.raw)) - 1) * table.temperatures;
  for (int hot = 0; hot < 2; ++hot) {
    const float* const first = table.log_opacity + opacity_start + hot;
    Vec rows[kRows + 1];
    for (Index m = 0; m <= kRows; ++m)
      rows[m] = TableLookupLanes(load(first + m * table.temperatures).raw, lanes);
    cell.low_p[hot] = select(row < 0, rows[0], select(row > 0, rows[2], rows[1]));
    cell.high_p[hot] = select(row < 0, rows[1], select(row > 0, rows[3], rows[2]));
    cell.source[hot] = TableLookupLanes(load(table.log_source + source_start + hot).raw, lanes);
  }
}

inline LayerExtremes look_up(const BandTable& band, const GasSlices& slices, Slice log_extinction,
                             Slice log_source, const DerivativeSlices* derivatives) {
  const DerivativeSlices to = derivatives != nullptr ? *derivatives : DerivativeSlices{};
  const BandTable table = band;
  const GasSlices gas = slices;
  const bool stores = log_extinction.data != nullptr;
  Logs<Vec> low{kLogOpaque, kLogSourceRange};
  Logs<Vec> high{kLogTransparent, -kLogSourceRange};
  for (Index row = 0; row < gas.rows; ++row) {
    for (Index i = 0; i < round_up(gas.width, kPack); i += kLanes) {
      const auto in = [&](Slice slice) { return slice.data + row * slice.pitch + i; };
      const auto keep = [&](Vec chi, Vec source) PRETILT_LAMBDA {
        low = {min(low.chi, chi), min(low.source, source)};
        high = {max(high.chi, chi), max(high.source, source)};
        if (!stores) return;
        store(chi, in(log_extinction));
        store(source, in(log_source));
      };
      if (stores && row + 2 < gas.rows) {
        prefetch(in(log_extinction) + 2 * log_extinction.pitch);
        prefetch(in(log_source) + 2 * log_source.pitch);
      }
      const Vec t = load(in(gas.temperature));
      const Vec p = load(in(gas.second));
      const Vec log_density = load(in(gas.density));
      if (all(log_density == kNoGas)) {  // most of a corona
        keep(kLogTransparent, -kLogSourceRange);
        continue;
      }
      const LowerNodes nodes{lower_table_node(t, table.temperatures),
                             lower_table_node(p, table.seconds), log_density == kNoGas};
      TableCell<Vec> cell{t - nodes.t, p - nodes.p, {}, {}, {}};
      find_corners(table, nodes, cell);
      const Logs<Vec> logs = cell.logs(log_density);
      keep(logs.chi, select(nodes.unused, -kLogSourceRange, logs.source));
      if (derivatives == nullptr) continue;
      const LogDerivatives<Vec> found =
          cell.derivatives(cells_per_octave(to.temperature, nodes.t),
                           to.of_second * cells_per_octave(to.second, nodes.p));
      store(found.source, in(to.source));
      store(found.chi, in(to.extinction));
    }
  }
  return {min_of_lanes(low.chi), max_of_lanes(high.chi), min_of_lanes(low.source),
          max_of_lanes(high.source)};
}

inline constexpr TableKernels kTableKernels{locate, look_up, look_up_gas};

PRETILT_END_TARGET
