// Spectral lines as JSON: the built-in ones, and the option "lines".
#pragma once

#include <map>

#include "physics/lines/line.hpp"

namespace pretilt {

class Setting;

using LineList = std::map<std::string, SpectralLine, std::less<>>;

LineList read_lines(const Setting& setting);
// The built-in lines, and the user's, which replace those of the same name.
LineList with_built_in_lines(LineList own);
// In the form that read_lines takes, with each one's effective Lande factor.
std::string describe_lines(const LineList& lines);

}  // namespace pretilt
