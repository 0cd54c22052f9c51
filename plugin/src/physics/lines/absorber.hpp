// What a line's atoms do in LTE, split into what many lines share and what each has alone.
#pragma once

#include <map>

#include "physics/lines/line.hpp"
#include "physics/opacity/continuum.hpp"

namespace pretilt {

// For gas of one temperature: the atoms of one stage in a cm^3, over their partition function, if
// the element were as abundant as hydrogen.
Continuum::OfState atoms_of_stage(const Atom& atom, int stage, const std::vector<Element>& elements,
                                  double temperature);

// The pressure of the hydrogen atoms that would damp as all neutral particles do.
double damping_pressure(const GasState& gas);

// In cm^2. Times those atoms, Boltzmann's factor and that for stimulated emission, it gives the
// extinction's integral over ln(wavelength).
double strength_of(const SpectralLine& line, const std::vector<Element>& elements);

// In ln(wavelength).
Damping damping_of(const SpectralLine& line);
// With which the damping by atoms rises with the temperature.
double damping_power(const SpectralLine& line);
// That gives this full width in rad/s for each hydrogen atom in a cm^3 at 10,000 K, by van der
// Waals' force.
CrossSection cross_section_for(double rate, const Atom& atom);

// Those numbers on the nodes of a continuum's tables. Each is made when it is first needed.
class AbsorberTables {
 public:
  explicit AbsorberTables(const Continuum& gas);

  const std::vector<float>& log_atoms(const Atom& atom, int stage);

  const Continuum& gas;
  const std::vector<float> log_damping_atoms, log_electrons;

 private:
  std::map<std::pair<const Atom*, int>, std::vector<float>> log_atoms_;
};

}  // namespace pretilt
