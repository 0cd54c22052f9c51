// A GasLaw as plain numbers and pointers, which a device can hold too.
#pragma once

#include <bit>

#include "support/base/index.hpp"

namespace pretilt {

struct GasLawNodes {
  // The lower node, and the weight of the upper one.
  struct Place {
    Index node;
    double weight;
  };

  // Nodes whose float32 bits differ by 2^shift. The bits of a positive float rise with its
  // logarithm, so nodes are found without calling log.
  struct LogAxis {
    float first;
    int shift;
    Index nodes;

    constexpr float node(Index i) const {
      return std::bit_cast<float>(std::bit_cast<std::uint32_t>(first) +
                                  (static_cast<std::uint32_t>(i) << shift));
    }
    constexpr Place locate(double value) const {
      const Index step = Index{1} << shift;
      const Index bits =
          std::clamp<Index>(Index{std::bit_cast<std::uint32_t>(static_cast<float>(value))} -
                                std::bit_cast<std::uint32_t>(first),
                            0, (nodes - 1) * step - 1);
      return {bits >> shift,
              static_cast<double>(bits & (step - 1)) * (1 / static_cast<double>(step))};
    }
  };

  bool is_density_known;
  LogAxis temperatures, known_values;
  const double* gas_constants;  // P / (rho T), erg/g/K; [temperature][known]
  const double* energies;       // erg/g, in the same order

  // Returns the pressure if the density is known, and the density otherwise, in cgs. Neither
  // argument may be negative or NaN.
  constexpr double other(double temperature, double known_value) const {
    if (temperature == 0 || known_value == 0) return 0;
    const auto [i, hotter] = temperatures.locate(temperature);
    const Place place = known_values.locate(known_value);
    const double pressure_per_density = temperature * ((1 - hotter) * at(gas_constants, i, place) +
                                                       hotter * at(gas_constants, i + 1, place));
    return is_density_known ? known_value * pressure_per_density
                            : known_value / pressure_per_density;
  }

  // The internal energy per volume, and its inverse. They need the density to be the known one, and
  // positive arguments. Below the table the energy is proportional to the temperature, and above it
  // keeps its slope.
  constexpr double energy(double temperature, double density) const {
    const Place place = known_values.locate(density);
    const Index i = temperatures.locate(temperature).node;
    const double cool = at(energies, i, place);
    const double node = temperatures.node(i);
    if (temperature < temperatures.first) return density * cool * temperature / node;
    return density * (cool + (at(energies, i + 1, place) - cool) * (temperature - node) /
                                 (temperatures.node(i + 1) - node));
  }
  // The search starts from the temperature `near`.
  constexpr double temperature(double energy, double density, double near) const {
    const Place place = known_values.locate(density);
    const double requested = energy / density;
    Index i = temperatures.locate(near).node;
    while (i > 0 && at(energies, i, place) > requested) --i;
    while (i + 2 < temperatures.nodes && at(energies, i + 1, place) <= requested) ++i;
    const double cool = at(energies, i, place);
    const double node = temperatures.node(i);
    if (requested < cool) return node * requested / cool;
    return node + (temperatures.node(i + 1) - node) * (requested - cool) /
                      (at(energies, i + 1, place) - cool);
  }

  // At a node of the temperature.
  constexpr double at(const double* values, Index node, Place known) const {
    const double* const row = values + node * known_values.nodes + known.node;
    return row[0] + known.weight * (row[1] - row[0]);
  }
};

}  // namespace pretilt
