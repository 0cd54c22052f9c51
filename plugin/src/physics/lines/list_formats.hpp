// Rows of VALD's and Kurucz's lists of atomic lines. docs/how_to/line_lists.md describes them.
#pragma once

#include <functional>
#include <istream>

#include "physics/lines/line.hpp"

namespace pretilt {

struct ListedLine {
  SpectralLine line;     // has only its wavelength if it is left out
  std::string left_out;  // the species, such as "CN" or "Fe 3"; or else empty
  bool lacks_lande = false;
  bool is_isotope = false;
  bool was_in_vacuum = false;
};

struct ListKind {
  const char* format;
  bool has_unscaled_isotopes = false;  // each is as strong as if it were the whole element
  bool is_truncated = false;
};

// Hands over each line with its wavelength in nm in air. `name` is for messages.
ListKind parse_line_list(std::istream& text, const std::string& name,
                         const std::function<void(ListedLine)>& take);

}  // namespace pretilt
