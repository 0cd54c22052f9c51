#pragma once

#include <array>
#include <optional>
#include <string>

#include "support/base/index.hpp"

namespace pretilt::reader {

// Which of a file's axes, counted from the fastest, are x, y and z.
using AxisOrder = std::array<int, 3>;

struct MuramHeader {
  std::array<Index, 3> cells;     // the fastest axis first
  std::array<double, 3> spacing;  // cm
  double time;                    // s
  std::optional<AxisOrder> order;
};

MuramHeader parse_muram_header(std::string_view bytes, const std::string& name);
AxisOrder parse_layout_order(std::string_view bytes, const std::string& name);

}  // namespace pretilt::reader
