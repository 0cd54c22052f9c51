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
// the same values as the gathers, in a fifth of their time. The window is kept from vector to
// vector, so that those loads need not wait for the cells.
class TableWindow {
 public:
  PRETILT_INLINE explicit TableWindow(const BandTable& table) : table_(table) {}

  PRETILT_INLINE void find_corners(const LowerNodes& nodes, TableCell<Vec>& cell) {
    if (kLanes < 8 || table_.temperatures <= kLanes || table_.seconds <= kRows)
      return gather_corners(table_, nodes, cell);
    if (!holds(nodes)) {
      move_to(nodes);
      if (!holds(nodes)) return gather_corners(table_, nodes, cell);
    }
    const auto lanes = IndicesFromVec(kFloats, as_integers(select(nodes.unused, 0, nodes.t - t_)));
    const Vec row = select(nodes.unused, 0, nodes.p - p_);
    const auto at = [&](const float* first)
                        PRETILT_LAMBDA { return Vec(TableLookupLanes(load(first).raw, lanes)); };
    PRETILT_UNROLL
    for (int hot = 0; hot < 2; ++hot) {
      cell.source[hot] = at(source_ + hot);
      cell.low_p[hot] = at(opacity_ + hot);
      cell.high_p[hot] = at(opacity_ + table_.temperatures + hot);
    }
    for (Index m = 1; m < kRows && any(row >= static_cast<float>(m)); ++m) {
      const Mask is_higher = row >= static_cast<float>(m);
      PRETILT_UNROLL
      for (int hot = 0; hot < 2; ++hot) {
        cell.low_p[hot] = select(is_higher, cell.high_p[hot], cell.low_p[hot]);
        cell.high_p[hot] =
            select(is_higher, at(opacity_ + (m + 1) * table_.temperatures + hot), cell.high_p[hot]);
      }
    }
  }

 private:
  static constexpr Index kRows = 3;

  PRETILT_INLINE bool holds(const LowerNodes& nodes) const {
    return all(nodes.unused ||
               (nodes.t >= t_ && nodes.t < t_ + kLanes && nodes.p >= p_ && nodes.p < p_ + kRows));
  }
  PRETILT_INLINE void move_to(const LowerNodes& nodes) {
    const auto last_t = static_cast<float>(table_.temperatures - 1 - kLanes);
    const auto last_p = static_cast<float>(table_.seconds - 1 - kRows);
    const float coldest = min_of_lanes(select(nodes.unused, HUGE_VALF, nodes.t));
    const float hottest = max_of_lanes(select(nodes.unused, 0, nodes.t));
    const float t = clamp(floor((coldest + hottest + 2 - kLanes) / 2), 0.0F, last_t);
    const float p = min_of_lanes(min(select(nodes.unused, last_p, nodes.p), last_p));
    t_ = t;
    p_ = p;
    source_ = table_.log_source + static_cast<Index>(t);
    opacity_ = table_.log_opacity + static_cast<Index>(p * table_.temperatures + t);
  }

  const BandTable table_;
  Vec t_ = HUGE_VALF, p_ = 0;  // its first nodes
  const float *source_ = nullptr, *opacity_ = nullptr;
};

inline LayerExtremes look_up(const BandTable& band, const GasSlices& slices, Slice log_extinction,
                             Slice log_source, const DerivativeSlices* derivatives) {
  const DerivativeSlices to = derivatives != nullptr ? *derivatives : DerivativeSlices{};
  const BandTable table = band;
  const GasSlices gas = slices;
  TableWindow window(table);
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
      window.find_corners(nodes, cell);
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
