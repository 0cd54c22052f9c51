#pragma once

#include <optional>
#include <string_view>

namespace pretilt::cli {

// The factor to cgs for a unit of this quantity, however its powers are written. Nothing if the
// unit is not known. The quantities are those of the flag --unit.
std::optional<double> factor_to_cgs(std::string_view quantity, std::string_view unit);

}  // namespace pretilt::cli
