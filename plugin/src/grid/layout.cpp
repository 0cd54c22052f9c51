#include "grid/layout.hpp"

#include <array>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"

namespace pretilt {
namespace {

struct Layout {
  std::string_view name;
  std::string_view axes;        // ours, from the fastest in memory to the slowest
  std::array<Index, 3> ghosts;  // in x, y, z
  bool z_points_down = false;
  Index values_per_cell = 1;
};

constexpr std::array<Layout, 8> kLayouts{{
    {"c", "xyz", {0, 0, 0}},
    {"fortran", "xyz", {0, 0, 0}},
    {"muram", "zxy", {2, 2, 2}},
    {"muram-state", "zxy", {2, 2, 2}, false, 8},
    {"bifrost", "xyz", {0, 0, 0}, true},
    {"stagger", "xzy", {0, 0, 5}, true},
    {"pencil", "xyz", {3, 3, 3}},
    {"athena++", "xyz", {2, 2, 2}},
}};

// Bifrost counts in 1e8 cm, 100 s and 1e-7 g/cm^3.
double bifrost_unit(int field) {
  constexpr double kLength = 1e8;
  constexpr double kTime = 100;
  constexpr double kDensity = 1e-7;
  constexpr double kPressure = kDensity * (kLength / kTime) * (kLength / kTime);
  switch (field) {
    case PRETILT_TEMPERATURE:
    case PRETILT_OPTICAL_DEPTH:
      return 1;
    case PRETILT_DENSITY:
      return kDensity;
    case PRETILT_PRESSURE:
      return kPressure;
    case PRETILT_HEATING:
      return kPressure / kTime;
    case PRETILT_EXTINCTION:
      return 1 / kLength;
    default:  // an intensity
      return kPressure * kLength / kTime;
  }
}

const Layout& layout_named(std::string_view name) {
  std::vector<std::string_view> names;
  for (const Layout& layout : kLayouts) {
    if (layout.name == name) return layout;
    names.push_back(layout.name);
  }
  fail(PRETILT_ERROR_ARGUMENT, "no layout is called \"", excerpt(name), "\"",
       suggestion(name, names));
}

}  // namespace

pretilt_array describe_array(std::string_view layout_name, int field, void* data, int type,
                             const Index* ghosts, const Box& block) {
  const Layout& layout = layout_named(layout_name);
  if (data == nullptr || (type != PRETILT_FLOAT32 && type != PRETILT_FLOAT64)) {
    fail(PRETILT_ERROR_ARGUMENT, "data must not be NULL, and type must be PRETILT_FLOAT32 or 64");
  }
  const std::array<Index, 3> cells{block.x.size(), block.y.size(), block.z.size()};
  std::array<Index, 3> strides{};
  Index stride = layout.values_per_cell * (type == PRETILT_FLOAT32 ? 4 : 8);
  Index first = 0;
  for (const char name : layout.axes) {
    const int axis = name - 'x';
    // MURaM and Athena++ give an axis of one cell no ghosts.
    const bool flat = cells[axis] == 1 && layout.ghosts[0] == 2;
    const Index margin = ghosts != nullptr ? ghosts[axis] : flat ? 0 : layout.ghosts[axis];
    if (margin < 0 || margin > limits::kGhosts) {
      fail(PRETILT_ERROR_ARGUMENT, margin, " ghosts in ", name, "; the limit is 0 to ",
           limits::kGhosts);
    }
    const bool reversed = name == 'z' && layout.z_points_down;
    first += stride * (margin + (reversed ? cells[axis] - 1 : 0));
    strides[axis] = reversed ? -stride : stride;
    stride *= cells[axis] + 2 * margin;
  }
  return {sizeof(pretilt_array),
          static_cast<char*>(data) + first,
          type,
          strides[0],
          strides[1],
          strides[2],
          layout.name == "bifrost" ? bifrost_unit(field) : 1};
}

}  // namespace pretilt
