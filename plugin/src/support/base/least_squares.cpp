#include "support/base/least_squares.hpp"

#include <numeric>

namespace pretilt {
namespace {

using Column = std::vector<double>;

double dot_product(const Column& a, const Column& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// Solves (J^T J + damping) x = J^T r. The matrix is positive definite, so it needs no pivots.
Column damped_step(const std::vector<Column>& jacobian, const Column& residuals, double damping) {
  const std::size_t count = jacobian.size();
  std::vector<Column> rows(count);
  for (std::size_t i = 0; i < count; ++i) {
    for (const Column& column : jacobian) rows[i].push_back(dot_product(jacobian[i], column));
    rows[i][i] += damping;
    rows[i].push_back(dot_product(jacobian[i], residuals));
  }
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t row = 0; row < count; ++row) {
      const double factor = row == i ? 0 : rows[row][i] / rows[i][i];
      for (std::size_t j = i; j <= count; ++j) rows[row][j] -= factor * rows[i][j];
    }
  }
  Column step(count);
  for (std::size_t i = 0; i < count; ++i) step[i] = rows[i][count] / rows[i][i];
  return step;
}

std::vector<Column> differences(const Residuals& residuals_of, const Column& parameters,
                                const Column& residuals, double step) {
  std::vector<Column> jacobian;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    Column moved = parameters;
    moved[i] += step;
    Column& column = jacobian.emplace_back(residuals_of(moved).value_or(residuals));
    for (std::size_t j = 0; j < column.size(); ++j) column[j] = (column[j] - residuals[j]) / step;
  }
  return jacobian;
}

}  // namespace

Column least_squares(const Residuals& residuals_of, Column parameters, double step) {
  constexpr int kMaxRounds = 20;
  constexpr double kMaxDamping = 1e3;
  Column residuals = residuals_of(parameters).value_or(Column());
  double damping = 1e-2;
  for (int round = 0; round < kMaxRounds && !residuals.empty(); ++round) {
    const double before = dot_product(residuals, residuals);
    const std::vector<Column> jacobian = differences(residuals_of, parameters, residuals, step);
    while (damping < kMaxDamping) {
      Column trial = damped_step(jacobian, residuals, damping);
      for (std::size_t i = 0; i < trial.size(); ++i) trial[i] = parameters[i] - trial[i];
      const std::optional<Column> found = residuals_of(trial);
      const bool is_better = found && dot_product(*found, *found) < before;
      damping *= is_better ? 0.2 : 5;
      if (!is_better) continue;
      parameters = trial;
      residuals = *found;
      break;
    }
    if (dot_product(residuals, residuals) > 0.95 * before) break;
  }
  return parameters;
}

}  // namespace pretilt
