#pragma once

#include <functional>
#include <optional>
#include <vector>

namespace pretilt {

// Nothing, where the parameters are not allowed.
using Residuals = std::function<std::optional<std::vector<double>>(const std::vector<double>&)>;

// Minimises the sum of the squares by Levenberg's method, until that falls by less than 5 % in a
// round. The parameters must be of order one. Derivatives are differences over `step`.
std::vector<double> least_squares(const Residuals& residuals_of, std::vector<double> parameters,
                                  double step);

}  // namespace pretilt
