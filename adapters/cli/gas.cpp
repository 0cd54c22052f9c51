// pretilt gas: one state of the gas, or all of it as a table for Athena++.
#include <iomanip>

#include "commands.hpp"
#include "support/base/atomic_file.hpp"

namespace pretilt::cli {
namespace {

// Even in log10, in cgs.
struct LogNodes {
  double first, last;
  Index count;

  double at(Index i) const {
    return std::pow(
        10.0, std::lerp(first, last, static_cast<double>(i) / static_cast<double>(count - 1)));
  }
};

// The nodes of the built-in gas.
constexpr LogNodes kDensities{-22, -2, 161};
constexpr LogNodes kEnergies{10, 18, 1601};

// Its three fields are log10 of P / e, e / P and rho c^2 / P, as [energy][density]. Beyond them it
// extrapolates, which is right for hotter and for colder gas.
std::string athena_table(const io::SolverRef& solver) {
  const Index count = kDensities.count * kEnergies.count;
  std::vector<double> density(count);
  std::vector<double> energy(count);
  std::vector<double> pressure(count);
  std::vector<double> sound(count);
  pretilt_gas gas{sizeof(pretilt_gas), count,   0,       density.data(), energy.data(), nullptr,
                  pressure.data(),     nullptr, nullptr, sound.data()};
  const auto evaluate = [&](int given, std::vector<double>& values, double divisor) {
    for (Index i = 0; i < count; ++i) {
      density[i] = kDensities.at(i % kDensities.count);
      values[i] = density[i] * kEnergies.at(i / kDensities.count) / divisor;
    }
    gas.given = PRETILT_GAS_DENSITY + given;
    solver.call(pretilt_evaluate_gas, &gas);
  };
  evaluate(PRETILT_GAS_ENERGY, energy, 1);
  // Athena++ has one axis for e / rho and for P / rho times a ratio. This one aligns the cold ends.
  const double ratio = energy[0] / pressure[0];
  std::ostringstream text;
  const auto write = [&](const char* name, const auto& field) {
    text << "# log10 " << name << '\n';
    for (Index i = 0; i < count; ++i)
      text << std::log10(field(i)) << ((i + 1) % kDensities.count == 0 ? '\n' : ' ');
  };
  text << "# A table by pretilt gas for Athena++'s general equation of state, in cgs\n"
       << "# format_version = 1\n# options = " << solver.text("options")
       << "\n# fields, energies, densities\n"
       << "3 " << kEnergies.count << ' ' << kDensities.count << "\n# log10 e/rho\n"
       << kEnergies.first << ' ' << kEnergies.last << "\n# log10 rho\n"
       << kDensities.first << ' ' << kDensities.last << "\n# ratios\n"
       << std::setprecision(17) << "1 " << ratio << ' ' << ratio << '\n'
       << std::fixed << std::setprecision(7);
  write("P/e", [&](Index i) { return pressure[i] / energy[i]; });
  evaluate(PRETILT_GAS_PRESSURE, pressure, ratio);
  write("e/P", [&](Index i) { return energy[i] / pressure[i]; });
  write("rho c^2/P", [&](Index i) { return density[i] * sound[i] * sound[i] / pressure[i]; });
  return text.str();
}

void print_state(const io::SolverRef& solver, const Flags& flags) {
  // The first five are in the order of the bits of PRETILT_GAS_*.
  constexpr std::array kNames{"density", "energy",        "temperature", "pressure",
                              "entropy", "heat_capacity", "sound_speed"};
  std::array<double, kNames.size()> values{};
  double* const at = values.data();
  pretilt_gas gas{sizeof(pretilt_gas), 1, 0, at, at + 1, at + 2, at + 3, at + 4, at + 5, at + 6};
  for (std::size_t i = 0; i < kNames.size(); ++i) {
    values[i] = flags.gas_state.value(kNames[i], 0.0);
    if (flags.gas_state.contains(kNames[i])) gas.given += Index{1} << i;
  }
  solver.call(pretilt_evaluate_gas, &gas);
  nlohmann::ordered_json report;
  for (std::size_t i = 0; i < kNames.size(); ++i) report[kNames[i]] = values[i];
  print_report(report, flags.json);
}

}  // namespace

void gas(const Flags& flags, const Ranks& ranks) {
  if (flags.output.empty() && flags.gas_state.empty())
    fail(PRETILT_ERROR_ARGUMENT,
         "give -o OUT.tab for a table, or a state such as --density and --temperature");
  const Job job(flags, ranks);
  job.solver().on_first_rank([&] {
    if (!flags.gas_state.empty()) print_state(job.solver(), flags);
    if (!flags.output.empty()) write_whole_file(flags.output, athena_table(job.solver()));
  });
}

}  // namespace pretilt::cli
