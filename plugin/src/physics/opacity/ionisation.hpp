// Ionisation of a stellar gas in LTE, from Saha's equation. Pressures are in dyn/cm^2.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "physics/opacity/molecules.hpp"
#include "support/base/constants.hpp"

namespace pretilt {

struct Element {
  std::string_view symbol;
  double abundance;        // log10 of the number per hydrogen nucleus, + 12
  double mass;             // atomic mass units
  double ionisation;       // eV
  double partition_ratio;  // of the ion over the atom, near 5000 K

  bool operator==(const Element&) const = default;
};

// Helium, then the metals that supply electrons or mass, in the solar photosphere.
std::vector<Element> solar_elements();

// The gas's mass for each hydrogen nucleus, in atomic mass units.
double mass_per_hydrogen(const std::vector<Element>& elements);
double helium_per_hydrogen(const std::vector<Element>& elements);
// The right side of Saha's equation, for `partition_ratio` = U_ion / U_atom:
//   P_e n_ion / n_atom = 2 (U_ion / U_atom) (2 pi m_e kT / h^2)^(3/2) kT exp(-E / kT).
double saha_factor(double temperature, double energy_ev, double partition_ratio);

// The particles that absorb or scatter. All but the molecule H2 and the ion He+ are neutral atoms.
enum Species {
  kHydrogen,
  kMolecule,
  kHelium,
  kHeliumIon,
  kCarbon,
  kMagnesium,
  kAluminium,
  kSilicon,
  kIron,
  kSpecies
};
constexpr std::array<std::string_view, kSpecies> kSpeciesSymbols{"H",  "H2", "He", "He+", "C",
                                                                 "Mg", "Al", "Si", "Fe"};
using BySpecies = std::array<double, kSpecies>;

// Ionisation energies, in eV.
constexpr double kHydrogenEnergy = 13.598;
constexpr double kHeliumEnergy = 24.587;
constexpr double kHeliumIonEnergy = 54.418;

struct GasState {
  double electron_pressure = 0, proton_pressure = 0;
  BySpecies pressures{};
  double density = 0;    // g/cm^3
  double pressure = 0;   // of all particles
  double energy = 0;     // erg/cm^3, counted from cold molecular gas
  ByPartner partners{};  // the pressures of their free atoms; zeros if only H2 forms
};

// Ionisation and dissociation equilibrium at one temperature. Molecules other than H2 take atoms
// and electron donors away, but are too rare to count in the pressure and the energy.
class Isotherm {
 public:
  enum Molecules { kAllMolecules, kOnlyH2 };
  Isotherm(const std::vector<Element>& elements, double temperature,
           Molecules molecules = kAllMolecules);

  GasState at_pressure(double pressure) const;
  GasState at_density(double density) const;
  // Of a state on this isotherm, in erg/g/K.
  double entropy(const GasState& state) const;

 private:
  struct Donor {
    double per_hydrogen;
    double saha_factor;  // ions * electron pressure / atoms
    double second_saha;  // the same for the next stage
    double ionisation;   // eV
    double mass;         // atomic mass units
    Species species;     // of its atom; kSpecies if that does not absorb
    int partner;         // kPartners if it is none
    Bonds bonds;
  };
  template <class Atoms>
  GasState solve(double max_electrons, const Atoms& atoms_given) const;
  template <class Atoms>
  GasState solve_charge_balance(double max_electrons, const Atoms& atoms_given,
                                const ByPartner& partners) const;
  void bind_partners(GasState& state) const;
  double charge_of_donors(double electrons, const ByPartner& partners) const;
  void add_other_elements(GasState& state) const;
  double neutral_atoms(const Donor& donor, const GasState& state) const;

  double temperature_;
  bool has_molecules_;
  double density_per_nuclei_;  // density / pressure of all hydrogen nuclei, as if free
  double per_electron_volt_;   // 1 eV / kT
  double hydrogen_saha_;
  double dissociation_;     // atoms^2 / molecules
  double molecule_energy_;  // of the rotation and vibration of H2, over kT
  double others_ = 0;       // other nuclei per hydrogen nucleus
  std::vector<Donor> donors_;
};

}  // namespace pretilt
