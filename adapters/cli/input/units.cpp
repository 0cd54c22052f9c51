#include "input/units.hpp"

#include <array>
#include <string>

namespace pretilt::cli {
namespace {

struct KnownUnit {
  std::string_view quantity, spelling;
  double factor;
};

constexpr std::array<KnownUnit, 20> kUnits{{
    {"length", "cm", 1},         {"length", "m", 1e2},          {"length", "km", 1e5},
    {"length", "Mm", 1e8},       {"temperature", "K", 1},       {"pressure", "dyncm-2", 1},
    {"pressure", "ergcm-3", 1},  {"pressure", "Ba", 1},         {"pressure", "Pa", 10},
    {"pressure", "Nm-2", 10},    {"density", "gcm-3", 1},       {"density", "kgm-3", 1e-3},
    {"extinction", "cm-1", 1},   {"extinction", "m-1", 1e-2},   {"source", "ergs-1cm-2sr-1", 1},
    {"source", "Wm-2sr-1", 1e3}, {"number density", "cm-3", 1}, {"number density", "m-3", 1e-6},
    {"pressure", "dynecm-2", 1}, {"pressure", "Jm-3", 10},
}};

// "kg / m^3" and "kg m-3" both become "kgm-3".
std::string normalised(std::string_view unit) {
  std::string result;
  bool divided = false;
  const auto close_division = [&] {
    if (divided) result += "-1";
    divided = false;
  };
  for (const char letter : unit) {
    if (letter == '/') {
      close_division();
      divided = true;
      if (result == "1") result.clear();
    } else if (divided && letter >= '0' && letter <= '9') {
      result += {'-', letter};
      divided = false;
    } else if (std::string_view(" ^*{}").find(letter) == std::string_view::npos) {
      result += letter;
    }
  }
  close_division();
  return result;
}

}  // namespace

std::optional<double> factor_to_cgs(std::string_view quantity, std::string_view unit) {
  for (const KnownUnit& known : kUnits) {
    if (known.quantity == quantity && known.spelling == normalised(unit)) return known.factor;
  }
  return std::nullopt;
}

}  // namespace pretilt::cli
