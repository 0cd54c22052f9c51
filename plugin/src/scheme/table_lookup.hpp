// Bilinear interpolation in an opacity table, in the logs of its two variables.
#pragma once

#include <bit>

#include "physics/opacity/axis_map.hpp"
#include "scheme/relaxation/bound.hpp"
#include "support/base/constants.hpp"

namespace pretilt {

constexpr float kNoGas = -1000;  // the log density of a cell that is cut or empty
// A host's own medium is taken to be as steep as a star's can be. S rises as T^4, and the
// extinction as hydrogen's second level, 10.2 eV up, at 10,000 K.
constexpr float kSteepestSource = 4;
constexpr float kSteepestExtinction = 12;

struct GasRules {
  AxisMap temperature, second;
  float hottest;                        // K; anything above is suspect
  float cut_temperature, cut_pressure;  // hotter and more rarefied cells are transparent
  // Whether the table's second variable is density / T^3, and what is then added to its log.
  bool is_over_cube;
  float cube_shift;
  float second_by_temperature;  // dln(the second variable) / dln T; the pressure is taken to rise
                                // as T
};

struct BandTable {
  const float* log_opacity;  // [second][temperature]
  const float* log_source;   // [temperature]
  Index temperatures, seconds;
};

constexpr std::int32_t biased_exponent(float value) {
  return std::bit_cast<std::int32_t>(value) >> 23 & 0xFF;
}

// sigma T^4 / pi, in cgs.
constexpr float grey_planck(double kelvin) {
  return static_cast<float>(cgs::kStefanBoltzmann / kPi * (kelvin * kelvin) * (kelvin * kelvin));
}

}  // namespace pretilt

PRETILT_BEGIN_TARGET

template <class Real>
PRETILT_PURE Real table_index(const AxisMap& axis, Real x) {
  Real index = 0;
  for (const AxisMap::Hinge hinge : axis.hinges) index += hinge.slope * max(x - hinge.knot, 0);
  return clamp(index, 0, static_cast<float>(axis.nodes - 1));
}

// The table's cells for each doubling of the variable, from this node to the next.
template <class Real>
PRETILT_PURE Real cells_per_octave(const AxisMap& axis, Real node) {
  Real cells = 0;
  for (const AxisMap::Hinge hinge : axis.hinges)
    cells += select(node >= hinge.node, hinge.slope, 0);
  return cells;
}

template <class Real>
PRETILT_PURE Real lower_table_node(Real index, Index nodes) {
  return min(floor(index), static_cast<float>(nodes - 2));
}

template <class Real>
PRETILT_PURE auto is_cut(const GasRules& rules, Real kelvin, Real pressure) {
  return kelvin > rules.cut_temperature && pressure < rules.cut_pressure;
}

// Fractional indices along the table's two axes, and the log of the density.
template <class Real>
struct GasPlace {
  Real temperature, second, log_density;
  decltype(Real() < Real()) is_clamped;
};

// The density is given times the unit of length.
template <class Real, class Cut>
PRETILT_PURE GasPlace<Real> locate_gas(const GasRules& rules, Real kelvin, Real second,
                                       Real density, Cut cut) {
  const auto is_outside = [](const AxisMap& axis, Real x) PRETILT_LAMBDA {
    return axis.hinges[0].knot > x || x > axis.highest;
  };
  const Real log_temperature = log2(kelvin, rules.temperature.exponent);
  const Real log_density = log2(density, 0);
  const Real log_second = rules.is_over_cube ? log_density + rules.cube_shift - 3 * log_temperature
                                             : log2(second, rules.second.exponent);
  return {table_index(rules.temperature, log_temperature), table_index(rules.second, log_second),
          select(cut || density == 0, +kNoGas, log_density),
          !cut && (is_outside(rules.temperature, log_temperature) ||
                   is_outside(rules.second, log_second))};
}

// The table's cell that holds a cell of gas.
template <class Real>
struct TableCell {
  Real t, p;  // the fractions of the way across it, along T and along the second variable
  // The logs on its corners, at its lower and its higher temperature.
  Real low_p[2], high_p[2], source[2];

  PRETILT_PURE Real log_opacity(int hot) const {
    return interpolate_linearly(low_p[hot], high_p[hot], p);
  }
  PRETILT_PURE Logs<Real> logs(Real log_density) const {
    return {
        clamp(interpolate_linearly(log_opacity(0), log_opacity(1), t) + log_density,
              kLogTransparent, kLogOpaque),
        clamp(interpolate_linearly(source[0], source[1], t), -kLogSourceRange, kLogSourceRange)};
  }
  // From the table's cells that the gas crosses along each axis when its temperature doubles.
  PRETILT_PURE LogDerivatives<Real> derivatives(Real along_t, Real along_p) const {
    const Real rise = interpolate_linearly(high_p[0] - low_p[0], high_p[1] - low_p[1], t);
    return {(source[1] - source[0]) * along_t,
            rise * along_p + (log_opacity(1) - log_opacity(0)) * along_t};
  }
};

PRETILT_END_TARGET
