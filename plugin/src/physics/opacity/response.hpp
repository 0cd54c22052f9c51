#pragma once

#include <string>

#include "support/base/two_columns.hpp"

namespace pretilt {

// What optically thin gas emits for each squared electron density, by log10 of the temperature. It
// is linear between the rows of a text file, and zero beyond them.
class Response {
 public:
  explicit Response(const std::string& path);

  double first() const { return rows_.places.front(); }
  double last() const { return rows_.places.back(); }
  double peak() const { return peak_; }
  double at(double log10_temperature) const;
  const TwoColumns& rows() const { return rows_; }

 private:
  TwoColumns rows_;
  double peak_;
};

}  // namespace pretilt
