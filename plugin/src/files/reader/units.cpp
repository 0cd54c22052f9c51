#include "files/reader/units.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "files/reader/text_file.hpp"
#include "support/base/error.hpp"

namespace pretilt::reader {
namespace {

struct KnownUnit {
  std::string_view quantity;
  double factor;
  const char* spellings;
};

constexpr std::array<KnownUnit, 22> kUnits{{
    {"length", 1, "cm"},
    {"length", 1e2, "m meter meters metre metres"},
    {"length", 1e5, "km"},
    {"length", 1e8, "Mm"},
    {"temperature", 1, "K kelvin"},
    {"pressure", 1, "dyncm-2 dynecm-2 dynescm-2 ergcm-3 Ba gcm-1s-2"},
    {"pressure", 10, "Pa Nm-2 Jm-3 kgm-1s-2"},
    {"density", 1, "gcm-3"},
    {"density", 1e-3, "kgm-3"},
    {"number density", 1, "cm-3"},
    {"number density", 1e-6, "m-3"},
    {"extinction", 1, "cm-1"},
    {"extinction", 1e-2, "m-1"},
    {"source", 1, "ergs-1cm-2sr-1 ergcm-2s-1sr-1"},
    {"source", 1e3, "Wm-2sr-1"},
    {"velocity", 1, "cms-1"},
    {"velocity", 1e2, "ms-1"},
    {"velocity", 1e5, "kms-1"},
    {"magnetic", 1, "G gauss"},
    {"magnetic", 1e4, "T tesla"},
    {"heat_capacity", 1, "ergcm-3K-1 ergK-1cm-3"},
    {"heat_capacity", 10, "Jm-3K-1 JK-1m-3"},
}};

// "kg / m^3", "kg m^(-3)" and "kg/m³" all become "kgm-3".
std::string normalised(std::string unit) {
  for (const auto& [raised, plain] : {std::pair<std::string_view, const char*>("\u207B", "-"),
                                      {"\u00B9", "1"},
                                      {"\u00B2", "2"},
                                      {"\u00B3", "3"}}) {
    for (auto at = unit.find(raised); at != std::string::npos; at = unit.find(raised)) {
      unit.replace(at, raised.size(), plain);
    }
  }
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
    } else if (std::string_view(" ^*.{}()").find(letter) == std::string_view::npos) {
      result += letter;
    }
  }
  close_division();
  return result;
}

}  // namespace

Values Scale::to_cgs(Values stored) const {
  if (logarithm == Logarithm::kNone && unit == 1) return stored;
  const double to_natural = logarithm == Logarithm::kDecimal ? std::numbers::ln10 : 1;
  for (float& value : stored) {
    value = static_cast<float>(
        unit * (logarithm == Logarithm::kNone ? value : std::exp(to_natural * value)));
  }
  return stored;
}

std::string Scale::describe() const {
  const std::string base = unit == 1 ? "" : concat(", in units of ", unit, " cgs");
  return logarithm == Logarithm::kNone
             ? base
             : concat(base, logarithm == Logarithm::kNatural ? ", as ln" : ", as log10");
}

std::string quantity_of(const std::string& field) {
  if (field.starts_with("velocity") || field == "microturbulence") return "velocity";
  return field.starts_with("magnetic") ? "magnetic" : field;
}

Logarithm strip_logarithm(std::string& text) {
  for (const std::string_view prefix : {"ln", "log10", "log", "lg", "dex"}) {
    if (!lower_case(text).starts_with(prefix)) continue;
    text.erase(0, text.find_first_not_of("_ ", prefix.size()));
    if (text.starts_with('(') && text.ends_with(')')) text = text.substr(1, text.size() - 2);
    return prefix == "ln" ? Logarithm::kNatural : Logarithm::kDecimal;
  }
  return Logarithm::kNone;
}

std::optional<Scale> scale_for_unit(const std::string& quantity, std::string unit) {
  const Logarithm logarithm = strip_logarithm(unit);
  const std::string spelling = normalised(unit);
  for (const KnownUnit& known : kUnits) {
    if (known.quantity != quantity) continue;
    for (const std::string& other : words_of(known.spellings)) {
      // Only the megametre is told from another unit by its case.
      if (other == "Mm" ? spelling == other : lower_case(spelling) == lower_case(other)) {
        return Scale{known.factor, logarithm};
      }
    }
  }
  return std::nullopt;
}

}  // namespace pretilt::reader
