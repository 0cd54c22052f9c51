#pragma once

#include <optional>
#include <string>
#include <vector>

namespace pretilt::reader {

using Values = std::vector<float>;

enum class Logarithm { kNone, kNatural, kDecimal };

// How stored numbers become cgs values.
struct Scale {
  double unit = 1;
  Logarithm logarithm = Logarithm::kNone;

  Values to_cgs(Values stored) const;
  // Such as ", as log10", to follow where a field is stored; empty for plain cgs.
  std::string describe() const;
};

// What a field measures, by the names of the option "unit": "velocity" for "velocity_x".
std::string quantity_of(const std::string& field);

// The scale for a unit of this quantity, however its powers are written. It may be wrapped as in
// "log10(g/cm^3)". Nothing if the unit is not known.
std::optional<Scale> scale_for_unit(const std::string& quantity, std::string unit);

// Takes a leading "ln", "log", "log10", "lg" or "dex" off the text, with its brackets or
// underscore.
Logarithm strip_logarithm(std::string& text);

}  // namespace pretilt::reader
