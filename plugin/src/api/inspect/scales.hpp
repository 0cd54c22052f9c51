// Settings and fields that hold valid numbers, but on another usual scale than ours.
#pragma once

#include "api/inspect/inspection.hpp"

namespace pretilt::inspect {

// What a spectrum was asked for.
struct SpectrumWindow {
  std::vector<SpectralLine> lines;  // none with a line list
  double shortest, longest;         // nm
  double microturbulence;           // cm/s
};

// The greatest magnitudes in the box, in cgs. They are 0 for what is not bound.
struct Strongest {
  double velocity = 0, magnetic = 0, microturbulence = 0;
};

// Those that the option "output" lists. libpretilt_io refuses any that are malformed.
std::vector<SpectrumWindow> windows_of_output(const Options& options);

void check_composition(const Options& options, std::vector<Finding>& findings);
void check_window(const SpectrumWindow& window, std::vector<Finding>& findings);
// Of images of the continuum at these wavelengths in nm, and at those that "output" lists.
void check_crowding(std::vector<double> wavelengths, const Options& options,
                    std::vector<Finding>& findings);
void check_fields(const Strongest& strongest, std::vector<Finding>& findings);

}  // namespace pretilt::inspect
