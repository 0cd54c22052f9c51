#include "coupling/holding.hpp"

#include <cmath>
#include <limits>

#include "coupling/block_cells.hpp"
#include "coupling/inner_step.hpp"

namespace pretilt {
namespace {

// Of a cell's content. The rest is forgiven: by then the gas that was owed it has changed, or gone.
constexpr double kMostHeld = 0.1;
// Over so small a change of ln T, opacity and heat capacity are linear, as the analysis assumes.
// Even hydrogen's ionisation takes four times as much to change by a factor of e.
constexpr double kLinearChange = 0.01;

// Of what is not paid. Gas whose light escapes within the step would have radiated the rest away.
double kept_share(const Holding::Cell& cell, double seconds) {
  return cell.local_rate * seconds > 1 ? 1 / (cell.local_rate * seconds) : 1;
}

// The greatest that is stable.
double paid_share(const Holding::Cell& cell, double seconds, double kept) {
  if (cell.rate * seconds <= kStableReach) return 1;
  return kStableReach * (1 + kept) / (cell.rate * seconds + kStableReach * kept);
}

// Stiff gas radiates away what else heats it, so that is held along with the radiation's own gain.
// But while both push the same way, the radiation must first change its sign. That takes long only
// far from the balance, and it sets in as a square, so small disturbances do not feel it.
double answered_part(double other, double radiative, const Holding::Cell& cell) {
  if (other * radiative <= 0) return other;
  const double distance = std::abs(radiative) / (double{cell.rate} * cell.content);  // in ln T
  const double unanswered = std::abs(radiative) * std::min(distance / kLinearChange, 1.0);
  return std::copysign(std::max(std::abs(other) - unanswered, 0.0), other);
}

}  // namespace

void Holding::find_cells(double seconds, const Planes& held) {
  cells_.resize(layers().size());
  places_.resize(held.plane_size());
  gains_.resize(held.plane_size());
  dues_.reserve(held.plane_size());
  unsure_.reserve(held.plane_size());
  by_layer_.resize(domain_.grid.nz);
  fastest_ = 0;
  const auto least_rate = static_cast<float>(std::isinf(seconds) ? -1 : kStableReach / seconds);
  // The smoothest disturbance is a quarter wave as high as the box. In Eddington's approximation,
  // it decays more slowly than in thin gas by 1 + 3 (extinction / wave number)^2.
  const double longest_scale = std::sqrt(3.0) * 2 / kPi * static_cast<double>(domain_.grid.nz);
  for (Index k = layers().begin; k < layers().end; ++k) {
    const float* const response = stiffness_.response(k);
    const float* const extinction = stiffness_.extinction(k);
    const float* const owed = held.plane(k);
    const auto least_content = gas_.least_contents(k);
    const auto claim = [=](Index cell) {
      const float least = least_content(cell);
      // A debt below this cannot change a temperature's bits.
      const float unseen = std::numeric_limits<float>::epsilon() * least;
      const float by_debt = std::min(std::abs(owed[cell]) - unseen, least);
      const float by_rate = response[cell] - least_rate * least;
      return by_rate > by_debt ? by_rate : by_debt;
    };
    const std::span<const Index> places = cells_claimed(held, places_, claim);
    const std::span<const double> contents = gas_.contents(k, places);
    std::vector<Cell>& cells = cells_[k - layers().begin];
    cells.resize(places.size());
    for (std::size_t i = 0; i < places.size(); ++i) {
      const double per_content = 1 / contents[i];
      const double rate = response[places[i]] * per_content;
      const double depth = longest_scale * extinction[places[i]];
      cells[i] = {places[i], static_cast<float>(contents[i]), static_cast<float>(rate),
                  static_cast<float>(rate / (1 + depth * depth))};
      fastest_ = std::max(fastest_, rate);
    }
  }
}

double Holding::lag(double whole_step, Index inner_steps) {
  const auto parts = static_cast<double>(inner_steps);
  const double seconds = whole_step / parts;
  std::ranges::fill(by_layer_, 0);
  parallel_for(domain_.threads, layers(), [&](Index k) {
    double sum = 0;
    for (const Cell& cell : cells(k)) {
      if (cell.rate * seconds <= kStableReach) continue;
      // The delay is (1 - paid) / paid inner steps.
      const double paid = paid_share(cell, seconds, kept_share(cell, seconds));
      sum += (1 - paid) / (1 - paid + paid * parts);
    }
    by_layer_[k] = sum;
  });
  domain_.team.sum(by_layer_);
  return std::ranges::max(by_layer_) / domain_.grid.columns();
}

// Recombining gas loses nine tenths of its heat capacity as it cools by a tenth. So the law itself
// is asked how far a large payment changes T, and it is cut to the change that is stable.
void Holding::limit_changes(Index layer, double seconds) {
  unsure_.clear();
  for (Due& due : dues_) {
    const double gain = std::abs(due.paid * due.heating) * seconds;
    if (gain > kLinearChange * due.cell->content) unsure_.push_back(&due);
  }
  while (!unsure_.empty()) {
    const std::size_t count = unsure_.size();
    for (std::size_t i = 0; i < count; ++i) {
      places_[i] = unsure_[i]->cell->place;
      gains_[i] = unsure_[i]->paid * unsure_[i]->heating * seconds;
    }
    const std::span<const double> factors =
        gas_.warming(layer, std::span(places_).first(count), gains_);
    std::size_t left = 0;
    for (std::size_t i = 0; i < count; ++i) {
      Due& due = *unsure_[i];
      const double stable = kStableReach * (1 + due.kept) * std::abs(due.heating) /
                            (double{due.cell->rate} * due.cell->content);
      const double excess = std::abs(std::log(factors[i])) / stable;
      // The cuts are small, since the change may fall much faster than the payment.
      if (excess < 1.05) continue;
      due.paid /= std::sqrt(std::sqrt(excess));
      unsure_[left++] = &due;
    }
    unsure_.resize(left);
  }
}

// A shorter step is a part of the full one. That is as stable, where a step of its own length would
// pay at once what was held for a longer one.
double Holding::hold(double seconds, double full_step, const Planes& other_heating,
                     const Planes& heating, const Planes& held) {
  double withheld = 0;
  for (Index k = layers().begin; k < layers().end; ++k) {
    float* const gains = heating.plane(k);
    float* const debts = held.plane(k);
    dues_.clear();
    for (const Cell& cell : cells(k)) {
      const auto most = static_cast<float>(kMostHeld * cell.content);
      const float owed = debts[cell.place] = std::clamp(debts[cell.place], -most, most);
      const double radiative = gains[cell.place];
      const double other = answered_part(other_heating.plane(k)[cell.place], radiative, cell);
      const double kept = kept_share(cell, full_step);
      // However far it is from its balance, the radiation takes at most half of a cell's content.
      const double bearable = cell.content / (2 * std::abs(radiative) * full_step);
      dues_.push_back({&cell, radiative + other + owed / full_step,
                       std::min(paid_share(cell, full_step, kept), bearable), kept});
    }
    if (!gas_.has_fixed_capacity()) limit_changes(k, full_step);
    for (const Due& due : dues_) {
      float& gain = gains[due.cell->place];
      float& owed = debts[due.cell->place];
      const double radiative = gain;
      const double repaid = owed / full_step;
      const double unpaid = (1 - due.paid) * due.heating;
      gain = static_cast<float>(radiative + repaid - unpaid);
      owed = static_cast<float>(owed + seconds * (due.kept * unpaid - repaid));
      withheld += (radiative - gain) * domain_.grid.thickness(k);
    }
  }
  return withheld * seconds;
}

}  // namespace pretilt
