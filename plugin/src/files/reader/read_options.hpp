#pragma once

#include <array>
#include <map>
#include <set>

#include "files/reader/units.hpp"
#include "support/base/index.hpp"

namespace pretilt::reader {

// The reader's options, which docs/reference/files.md describes. Arrays are in the order x, y, z.
struct ReadOptions {
  std::optional<Index> iteration;
  std::string eos;
  std::string axes;  // as stored, from the slowest
  bool z_down = false;
  bool turn_over = false;
  bool float64 = false;
  std::set<std::string> flipped;                 // axes and components
  std::vector<Index> shape;                      // of raw cubes, from the fastest axis
  std::array<std::optional<double>, 3> spacing;  // cm
  std::array<Index, 3> ghosts{};
  std::optional<std::array<bool, 2>> open_sides;
  std::string solver_sides;  // a mirror or vacuum, which only the solver needs to know
  std::vector<std::string> columns;
  std::map<std::string, std::string> datasets;
  std::map<std::string, double> units;
  std::map<std::string, Logarithm> logarithms;

  // The scale of a field or of "length". The user's option overrides the unit that the file names,
  // which overrides the format's default. `place` says where the field is stored, for messages.
  Scale scale_of(const std::string& field, Scale fallback, const std::string& named_unit = "",
                 const std::string& place = "") const;
  // For formats whose cubes have three axes.
  std::string order_or(const std::string& fallback) const;
};

ReadOptions parse_read_options(std::string_view json);

}  // namespace pretilt::reader
