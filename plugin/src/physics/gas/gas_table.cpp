#include "physics/gas/gas_table.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <utility>

#include "support/base/error.hpp"
#include "support/base/fingerprint.hpp"

namespace pretilt {
namespace {

// A float must count the nodes exactly.
constexpr Index kMaxGasNodes = Index{1} << 23;

double value_at(const GasAxis& axis, Index node) {
  return axis.first * std::exp2(static_cast<double>(node) / axis.per_octave);
}

// Close together where the gas dissociates and ionises. Below 600 K it is all molecules at any
// density of the table, so that the logarithms are linear in each other.
std::vector<double> sampled_temperatures() {
  std::vector<double> kelvins{100, 600};
  while (kelvins.back() < 1e11)
    kelvins.push_back(kelvins.back() * (kelvins.back() < 4e5 ? 1.005 : 1.02));
  return kelvins;
}

void check_axis(const char* name, Index nodes, const std::array<double, 2>& logs) {
  if (nodes >= 2 && nodes <= kMaxGasNodes / 2 && -30 <= logs[0] && logs[0] + 1e-3 <= logs[1] &&
      logs[1] <= std::min(30.0, logs[0] + 37)) {
    return;
  }
  fail(PRETILT_ERROR_ARGUMENT, "the gas table has ", nodes, " nodes of log10 ", name, " from ",
       logs[0], " to ", logs[1],
       "; it needs two or more that rise, by at most 37, between -30 and 30");
}

// Throws unless the values are positive and rise with the energy, as in any stable gas.
void check_rising(const char* name, const double* values, const pretilt_gas_table& given,
                  double lowest) {
  for (Index i = 0; i < given.densities * given.energies; ++i) {
    const bool is_valid = values[i] > lowest && values[i] < 1e38;
    if (is_valid && (i % given.energies == 0 || values[i] > values[i - 1])) continue;
    fail(PRETILT_ERROR_DATA, "the gas table's ", name, " is ", values[i], " at density ",
         i / given.energies, " and energy ", i % given.energies, ", counted from 0; it must ",
         is_valid      ? "rise with the energy, which is the fastest index"
         : lowest == 0 ? "be positive and finite, and no logarithm"
                       : "be finite");
  }
}

}  // namespace

void GasTable::set_axes(Index densities, const std::array<double, 2>& log10_densities,
                        Index energies, const std::array<double, 2>& log10_energies) {
  const auto axis = [](Index nodes, const std::array<double, 2>& logs) {
    return GasAxis{std::pow(10.0, logs[0]),
                   static_cast<double>(nodes - 1) * std::log10(2.0) / (logs[1] - logs[0]), nodes};
  };
  density_ = axis(densities, log10_densities);
  energy_ = axis(energies, log10_energies);
}

// Saha's equation takes the temperature, so each density is solved on isotherms, and interpolated
// from those to the energies. Denser gas is ionised by its pressure, which that equation lacks.
GasTable::GasTable(const std::vector<Element>& elements) : name_("the built-in gas") {
  set_axes(161, {-22, -2}, 1601, {10, 18});
  const std::vector<double> kelvins = sampled_temperatures();
  std::vector<Isotherm> isotherms;
  isotherms.reserve(kelvins.size());
  for (const double kelvin : kelvins) isotherms.emplace_back(elements, kelvin, Isotherm::kOnlyH2);

  struct Sample {
    double log_energy, log_temperature, log_pressure_ratio, entropy;
  };
  for (Index row = 0; row < density_.nodes; ++row) {
    const double density = value_at(density_, row);
    std::size_t next = 0;
    const auto next_sample = [&] {
      const Isotherm& isotherm = isotherms[next];
      const GasState gas = isotherm.at_density(density);
      return Sample{std::log2(gas.energy / density / energy_.first), std::log2(kelvins[next++]),
                    std::log2(gas.pressure / gas.energy), isotherm.entropy(gas)};
    };
    Sample cool = next_sample();
    Sample hot = next_sample();
    for (Index column = 0; column < energy_.nodes; ++column) {
      const double log_energy = static_cast<double>(column) / energy_.per_octave;
      while (hot.log_energy < log_energy && next < kelvins.size())
        cool = std::exchange(hot, next_sample());
      const double hotter = (log_energy - cool.log_energy) / (hot.log_energy - cool.log_energy);
      const auto between = [&](double Sample::*member) {
        return static_cast<float>(std::lerp(cool.*member, hot.*member, hotter));
      };
      log_temperature_.push_back(between(&Sample::log_temperature));
      log_pressure_ratio_.push_back(between(&Sample::log_pressure_ratio));
      entropy_.push_back(between(&Sample::entropy));
    }
  }
}

// Its logarithms are linear in each other, so any nodes give it exactly:
//   P = (gamma - 1) e = rho R T,   s = c_V ln(T / rho^(gamma - 1)).
GasTable::GasTable(const IdealGas& law) : name_("the ideal gas") {
  set_axes(38, {-27, 10}, 31, {-5, 25});
  const double capacity =
      cgs::kBoltzmann / (law.molecular_weight * cgs::kAtomicMass * (law.gamma - 1));
  for (Index i = 0; i < density_.nodes * energy_.nodes; ++i) {
    const double kelvin = value_at(energy_, i % energy_.nodes) / capacity;
    const double density = value_at(density_, i / energy_.nodes);
    log_temperature_.push_back(static_cast<float>(std::log2(kelvin)));
    log_pressure_ratio_.push_back(static_cast<float>(std::log2(law.gamma - 1)));
    entropy_.push_back(
        static_cast<float>(capacity * (std::log(kelvin) - (law.gamma - 1) * std::log(density))));
  }
}

GasTable::GasTable(const pretilt_gas_table& given)
    : name_("the host's gas table"), energy_offset_(given.energy_offset) {
  const std::array log_densities = std::to_array(given.log_density);
  const std::array log_energies = std::to_array(given.log_energy);
  check_axis("density", given.densities, log_densities);
  check_axis("energy", given.energies, log_energies);
  const Index count = given.densities * given.energies;
  if (count > kMaxGasNodes)
    fail(PRETILT_ERROR_ARGUMENT, "the gas table has ", count, " nodes; the limit is ",
         kMaxGasNodes);
  if (!(std::abs(energy_offset_) < 1e30))
    fail(PRETILT_ERROR_ARGUMENT, "the gas table's energy_offset is ", energy_offset_);
  check_rising("temperature", &required(given.temperature, "the gas table's temperature"), given,
               0);
  check_rising("pressure", &required(given.pressure, "the gas table's pressure"), given, 0);
  if (given.entropy != nullptr) check_rising("entropy", given.entropy, given, -1e38);

  set_axes(given.densities, log_densities, given.energies, log_energies);
  Fingerprint contents;
  contents.add(
      {density_.first, density_.per_octave, energy_.first, energy_.per_octave, energy_offset_});
  for (Index i = 0; i < count; ++i) {
    const double energy =
        value_at(density_, i / given.energies) * value_at(energy_, i % given.energies);
    log_temperature_.push_back(static_cast<float>(std::log2(given.temperature[i])));
    log_pressure_ratio_.push_back(static_cast<float>(std::log2(given.pressure[i] / energy)));
    if (given.entropy != nullptr) entropy_.push_back(static_cast<float>(given.entropy[i]));
    contents.add({given.temperature[i], given.pressure[i]});
  }
  fingerprint_ = contents.value();
}

GasNodes GasTable::nodes() const {
  return {density_,
          energy_,
          energy_offset_,
          log_temperature_.data(),
          log_pressure_ratio_.data(),
          entropy_.empty() ? nullptr : entropy_.data()};
}

std::string GasTable::coverage() const {
  const auto [coolest, hottest] = std::ranges::minmax(log_temperature_);
  return concat(std::setprecision(3), name_, " goes from ", density_.first, " to ",
                value_at(density_, density_.nodes - 1), " g/cm^3, and from ",
                energy_.first - energy_offset_, " to ",
                value_at(energy_, energy_.nodes - 1) - energy_offset_, " erg/g, or about ",
                std::exp2(coolest), " to ", std::exp2(hottest), " K");
}

}  // namespace pretilt
