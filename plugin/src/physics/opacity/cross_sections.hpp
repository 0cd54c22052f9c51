// What each kind of particle absorbs and scatters in LTE. Temperatures are in K, and wavelengths in
// cm. Stimulated emission is included. docs/reference/opacity.md lists the sources and the limits.
#pragma once

#include "physics/opacity/ionisation.hpp"

namespace pretilt::cross_section {

// In cm^2 for each neutral atom or molecule, and unit of electron pressure.
double negative_hydrogen(double temperature, double wavelength);
double negative_helium(double temperature, double wavelength);
double negative_molecule(double temperature, double wavelength);
// The same for each hydrogen atom, and unit of proton pressure.
double positive_molecule(double temperature, double wavelength);

// In cm^2 for each particle: its bound-free edges, and the free-free absorption by its ion.
double of_species(Species species, double temperature, double wavelength);
// In cm^2, by Rayleigh's law.
double scattering_by(Species species, double wavelength);
// In cm^2, for the ionisation of H, He or He+ from its ground level, in the far ultraviolet.
double from_ground(Species species, double wavelength);

// For waves of 0.1 mm and more, in cm^5 for each electron and ion of this charge.
double radio_free_free(double temperature, double wavelength, double charge);
// The same for each electron and hydrogen atom, with so many helium atoms beside it.
double radio_by_atoms(double temperature, double wavelength, double helium);

}  // namespace pretilt::cross_section
