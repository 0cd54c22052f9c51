// The columns of a 1D model, and what their headings say.
#pragma once

#include "files/reader/stored.hpp"

namespace pretilt::reader {

struct Heading {
  std::string text;   // as written
  std::string field;  // "height", "depth" or a field's name; empty for a column that is not used
  std::string unit;
  Logarithm logarithm = Logarithm::kNone;
};

// Such as "T", "z[km]", "Pg (dyn/cm^2)", "height_km" or "log10(rho)".
Heading parse_heading(const std::string& text);

struct Column {
  Heading heading;
  std::vector<double> values;
};

// The used columns of a table, each of the same length.
std::vector<Column> parse_table(const std::vector<std::string>& lines, const std::string& name,
                                const std::vector<std::string>& given_headings);

// Nothing if these are not the lines of a MARCS model.
std::optional<Stored> parse_marcs(const std::vector<std::string>& lines, const std::string& name,
                                  const ReadOptions& options);

Stored model_from(const std::vector<Column>& columns, const std::string& name,
                  const ReadOptions& options);

}  // namespace pretilt::reader
