#pragma once

#include <array>
#include <string_view>

namespace pretilt {

enum class MethodKind { kPretilt, kLinearShort, kCubicShort, kLinearPretilt };
constexpr std::array<std::string_view, 4> kMethodNames{"pretilt", "sc-linear", "sc-cubic",
                                                       "pretilt-linear"};

}  // namespace pretilt
