#include "physics/opacity/ionisation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "support/base/angles.hpp"
#include "support/base/constants.hpp"

namespace pretilt {
namespace {

constexpr double kDissociationEnergy = 4.478;  // of H2, eV

struct Dissociation {
  double constant;         // P_H^2 / P_H2
  double internal_energy;  // of a molecule, over kT
};

// The fit of Vardya (1961). The energy follows from van 't Hoff's equation,
//   dln(K) / dln(T) = D / kT + 5/2 - internal_energy,
// so that the gas obeys the second law. Below 1008 K that fit fails, and H2 is a rigid rotor.
Dissociation dissociation_of_h2(double temperature) {
  const double fitted = std::max(temperature, 1008.0);
  const double theta = 5040 / fitted;
  const double constant = std::pow(
      10.0, 12.533505 + theta * (-4.9251644 + theta * (0.056191273 - theta * 0.0032687661)));
  const double binding = kDissociationEnergy * cgs::kElectronVolt / cgs::kBoltzmann;  // K
  if (temperature < fitted) {
    return {constant * std::pow(temperature / fitted, 1.5) *
                std::exp(binding / fitted - binding / temperature),
            1};
  }
  const double slope = std::numbers::ln10 * theta *
                       (4.9251644 - theta * (2 * 0.056191273 - 3 * theta * 0.0032687661));
  return {constant, binding / temperature + 2.5 - slope};
}

}  // namespace

double saha_factor(double temperature, double energy_ev, double partition_ratio) {
  const double kt = cgs::kBoltzmann * temperature;
  const double states =
      std::pow(2 * kPi * cgs::kElectronMass * kt, 1.5) / std::pow(cgs::kPlanck, 3);
  return 2 * partition_ratio * states * kt * std::exp(-energy_ev * cgs::kElectronVolt / kt);
}

double mass_per_hydrogen(const std::vector<Element>& elements) {
  double mass = 1.008;
  for (const Element& element : elements)
    mass += std::pow(10.0, element.abundance - 12) * element.mass;
  return mass;
}

double helium_per_hydrogen(const std::vector<Element>& elements) {
  return std::pow(10.0, std::ranges::find(elements, "He", &Element::symbol)->abundance - 12);
}

// Abundances of Asplund, Grevesse, Sauval & Scott (2009).
std::vector<Element> solar_elements() {
  return {{"He", 10.93, 4.003, kHeliumEnergy, 2.0}, {"C", 8.43, 12.011, 11.260, 0.64},
          {"N", 7.83, 14.007, 14.534, 2.17},        {"O", 8.69, 15.999, 13.618, 0.46},
          {"Ne", 7.93, 20.180, 21.565, 5.6},        {"Na", 6.24, 22.990, 5.139, 0.49},
          {"Mg", 7.60, 24.305, 7.646, 1.96},        {"Al", 6.45, 26.982, 5.986, 0.17},
          {"Si", 7.51, 28.085, 8.152, 0.60},        {"S", 7.12, 32.06, 10.360, 0.46},
          {"K", 5.03, 39.098, 4.341, 0.45},         {"Ca", 6.34, 40.078, 6.113, 1.88},
          {"Cr", 5.64, 51.996, 6.767, 0.69},        {"Fe", 7.50, 55.845, 7.902, 1.54},
          {"Ni", 6.22, 58.693, 7.640, 0.35}};
}

Isotherm::Isotherm(const std::vector<Element>& elements, double temperature, Molecules molecules)
    : temperature_(temperature),
      has_molecules_(molecules == kAllMolecules && temperature <= kHottestMolecules),
      per_electron_volt_(cgs::kElectronVolt / (cgs::kBoltzmann * temperature)),
      hydrogen_saha_(saha_factor(temperature, kHydrogenEnergy, 0.5)) {
  for (const Element& element : elements) {
    const double number = std::pow(10.0, element.abundance - 12);
    donors_.push_back({number,
                       saha_factor(temperature, element.ionisation, element.partition_ratio),
                       element.symbol == "He" ? saha_factor(temperature, kHeliumIonEnergy, 0.5) : 0,
                       element.ionisation, element.mass,
                       static_cast<Species>(std::ranges::find(kSpeciesSymbols, element.symbol) -
                                            kSpeciesSymbols.begin()),
                       partner_index(element.symbol),
                       has_molecules_ ? Bonds(element.symbol, temperature) : Bonds()});
    others_ += number;
  }
  density_per_nuclei_ =
      mass_per_hydrogen(elements) * cgs::kAtomicMass / (cgs::kBoltzmann * temperature);
  const Dissociation h2 = dissociation_of_h2(temperature);
  dissociation_ = h2.constant;
  molecule_energy_ = h2.internal_energy;
}

// For each hydrogen nucleus.
double Isotherm::charge_of_donors(double electrons, const ByPartner& partners) const {
  double charge = 0;
  for (const Donor& donor : donors_) {
    const double doubled = donor.second_saha / electrons;
    const double bound = partners[0] > 0 ? donor.bonds.bound_per_atom(partners) : 0;
    charge += donor.per_hydrogen * donor.saha_factor * (1 + 2 * doubled) /
              (electrons * (1 + bound) + donor.saha_factor * (1 + doubled));
  }
  return charge;
}

// Solves charge conservation for the electron pressure, P_e = sum(Z P_ion), with the ions from
// Saha's equation and H2 from P_H^2 / P_H2 = K(T). ln(sum / P_e) is nearly linear in ln P_e, so the
// secant method converges in a few iterations. Bisection keeps it within bounds.
template <class Atoms>
GasState Isotherm::solve_charge_balance(double max_electrons, const Atoms& atoms_given,
                                        const ByPartner& partners) const {
  double high = std::log(max_electrons);
  double low = high - 69;
  double guess = high - 5;
  std::optional<std::pair<double, double>> before;  // a guess and its excess
  GasState state{};
  for (int step = 0; step < 60; ++step) {
    const double electrons = std::exp(guess);
    const double ions_per_atom = hydrogen_saha_ / electrons;
    const double atoms = atoms_given(electrons, 1 + ions_per_atom);
    const double nuclei = atoms * (1 + ions_per_atom + 2 * atoms / dissociation_);
    const double charge = atoms * ions_per_atom + nuclei * charge_of_donors(electrons, partners);
    const double molecules = atoms * atoms / dissociation_;
    state = {.electron_pressure = electrons,
             .proton_pressure = atoms * ions_per_atom,
             .pressures = {atoms, molecules},
             .density = nuclei * density_per_nuclei_,
             .pressure = electrons + nuclei * (1 + others_) - molecules,
             .partners = partners};
    const double excess = std::log(charge / electrons);
    if (std::abs(excess) < 1e-9 || high - low < 1e-9) break;
    (excess > 0 ? low : high) = guess;
    const double slope = before ? (excess - before->second) / (guess - before->first) : -2;
    before = {guess, excess};
    guess -= excess / slope;
    if (!(guess > low && guess < high)) guess = (low + high) / 2;
  }
  return state;
}

void Isotherm::bind_partners(GasState& state) const {
  std::array<Bonds, kPartners> bonds;
  ByPartner nuclei{};
  ByPartner unbound_per_atom{};
  for (const Donor& donor : donors_) {
    if (donor.partner == kPartners) continue;
    bonds[donor.partner] = donor.bonds;
    nuclei[donor.partner] = donor.per_hydrogen * state.density / density_per_nuclei_;
    unbound_per_atom[donor.partner] = 1 + donor.saha_factor / state.electron_pressure;
  }
  state.partners[0] = state.pressures[kHydrogen];
  solve_molecules(bonds, nuclei, unbound_per_atom, state.partners);
}

// The charges and the molecules are solved in turn. Once is nearly always enough, because gas that
// is cool enough to bind an element hardly ionises it.
template <class Atoms>
GasState Isotherm::solve(double max_electrons, const Atoms& atoms_given) const {
  GasState state = solve_charge_balance(max_electrons, atoms_given, {});
  for (int round = 0; has_molecules_ && state.pressures[kHydrogen] > 0 && round < 30; ++round) {
    const double electrons = state.electron_pressure;
    const double before = charge_of_donors(electrons, state.partners);
    bind_partners(state);
    const double change = charge_of_donors(electrons, state.partners) - before;
    if (std::abs(change) * state.density / density_per_nuclei_ < 1e-4 * electrons) break;
    state = solve_charge_balance(max_electrons, atoms_given, state.partners);
  }
  add_other_elements(state);
  return state;
}

// Their partial pressure.
double Isotherm::neutral_atoms(const Donor& donor, const GasState& state) const {
  const double once = donor.saha_factor / state.electron_pressure;
  const double twice = once * donor.second_saha / state.electron_pressure;
  return state.density / density_per_nuclei_ * donor.per_hydrogen /
         (1 + once + twice + donor.bonds.bound_per_atom(state.partners));
}

// Adds the partial pressures of the other elements, and the internal energy:
//   e = 3/2 P + the rotation and vibration of H2 + the energies of dissociation and ionisation.
void Isotherm::add_other_elements(GasState& state) const {
  const double atoms = state.pressures[kHydrogen];
  const double ions = state.proton_pressure;
  double binding = (atoms + ions) * kDissociationEnergy / 2 + ions * kHydrogenEnergy;
  for (const Donor& donor : donors_) {
    const double once = donor.saha_factor / state.electron_pressure;
    const double twice = once * donor.second_saha / state.electron_pressure;
    const double neutral = neutral_atoms(donor, state);
    binding += neutral * ((once + twice) * donor.ionisation + twice * kHeliumIonEnergy);
    if (donor.species != kSpecies) state.pressures[donor.species] = neutral;
    if (donor.species == kHelium) state.pressures[kHeliumIon] = neutral * once;
  }
  state.energy = 1.5 * state.pressure + molecule_energy_ * state.pressures[kMolecule] +
                 binding * per_electron_volt_;
}

// rho T s = e + P - sum(n mu). In equilibrium each nucleus has the chemical potential of its
// neutral atom, mu = E + kT ln(P_atom / (U kT (2 pi m kT / h^2)^(3/2))). U is 2 for hydrogen, and
// is taken as 1 for the others, which only shifts the zero.
double Isotherm::entropy(const GasState& state) const {
  const double of_electron_mass = saha_factor(temperature_, 0, 0.5);
  const auto potential = [&](double atoms, double mass) {
    const double heavier = mass * cgs::kAtomicMass / cgs::kElectronMass;
    return std::log(atoms / (of_electron_mass * heavier * std::sqrt(heavier)));
  };
  double potentials = potential(state.pressures[kHydrogen] / 2, 1.008) +
                      kDissociationEnergy / 2 * per_electron_volt_;
  for (const Donor& donor : donors_)
    potentials += donor.per_hydrogen * potential(neutral_atoms(donor, state), donor.mass);
  return ((state.energy + state.pressure) / state.density - potentials / density_per_nuclei_) /
         temperature_;
}

// For a given P_e, the sum of all partial pressures is quadratic in that of atomic hydrogen.
GasState Isotherm::at_pressure(double pressure) const {
  return solve(pressure, [&](double electrons, double free_nuclei_per_atom) {
    return quadratic_root((1 + 2 * others_) / dissociation_, (1 + others_) * free_nuclei_per_atom,
                          pressure - electrons);
  });
}

GasState Isotherm::at_density(double density) const {
  const double nuclei = density / density_per_nuclei_;
  return solve(nuclei * (1 + 2 * others_), [&](double, double free_nuclei_per_atom) {
    return quadratic_root(2 / dissociation_, free_nuclei_per_atom, nuclei);
  });
}

}  // namespace pretilt
