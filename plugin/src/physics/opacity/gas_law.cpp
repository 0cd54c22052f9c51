#include "physics/opacity/gas_law.hpp"

namespace pretilt {

// Beyond the table the gas is all molecules or all ions, so its molecular weight is held constant.
GasLaw::GasLaw(const std::vector<Element>& elements, GasFields known)
    : known_(known),
      temperatures_{1536, 18, 257},  // 32 to an octave, up to 393,000 K
      known_values_{known == GasFields::kDensity ? 0x1p-53F : 0x1p-13F, 22, 95} {  // 2 to an octave
  for (Index i = 0; i < temperatures_.nodes; ++i) {
    const double temperature = temperatures_.node(i);
    const Isotherm gas(elements, temperature, Isotherm::kOnlyH2);
    for (Index j = 0; j < known_values_.nodes; ++j) {
      const GasState state = known == GasFields::kDensity ? gas.at_density(known_values_.node(j))
                                                          : gas.at_pressure(known_values_.node(j));
      gas_constants_.push_back(state.pressure / (state.density * temperature));
      energies_.push_back(state.energy / state.density);
    }
  }
}

}  // namespace pretilt
