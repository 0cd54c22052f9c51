#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/index.hpp"

namespace pretilt::io {

// A grey picture with row 0 at the top, and a small font.
class Canvas {
 public:
  static constexpr Index kLetterWidth = 8;  // pixels, with the gap
  static constexpr Index kLineHeight = 14;

  Canvas(Index width, Index height) : width_(width), height_(height), pixels_(width * height) {}

  // What falls outside is dropped.
  void fill(Range x, Range y, std::uint8_t grey);
  void write(Index x, Index y, std::string_view text);
  std::string png(const std::string& comment) const;

 private:
  Index width_, height_;
  std::vector<std::uint8_t> pixels_;
};

}  // namespace pretilt::io
