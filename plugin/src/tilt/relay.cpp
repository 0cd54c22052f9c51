#include "tilt/relay.hpp"

#include <numeric>
#include <utility>

#include "base/parallel.hpp"

namespace pretilt {
namespace {

Range leg_after(const Bundle& bundle, Way way, Index legs_done) {
  const std::vector<Range>& legs = bundle.legs();
  if (legs_done >= std::ssize(legs)) return {};
  return legs[way == Way::kUp ? legs_done : std::ssize(legs) - 1 - legs_done];
}

Shift first_shift(const Bundle& bundle, Way way, Range leg) {
  return bundle.route().stops[way == Way::kUp ? leg.begin : leg.end - 1].shift;
}

Shift last_shift(const Bundle& bundle, Way way, Range leg) {
  return bundle.route().stops[way == Way::kUp ? leg.end - 1 : leg.begin].shift;
}

}  // namespace

// Bisects for the least cost that no level need exceed, filling the levels from the bottom.
std::vector<Range> share_layers(const Domain& domain, Range all, const std::vector<double>& costs) {
  const std::vector<Range>& own = domain.split.z.parts;
  std::vector<Range> shares(own.size(), all);
  if (own.size() == 1) return shares;
  const auto fits = [&](double budget) {
    Index k = all.begin;
    bool within_budget = true;
    for (std::size_t level = 0; level < own.size(); ++level) {
      const Index loan = level + 1 < own.size() ? domain.layers_on_loan() : 0;
      const Index must = std::min(own[level].end - loan, all.end);
      const Index may = std::min(own[level].end + loan, all.end);
      double spent = 0;
      shares[level].begin = k;
      for (; k < may && (k < must || spent + costs[k - all.begin] <= budget); ++k) {
        spent += costs[k - all.begin];
      }
      shares[level].end = k;
      within_budget = within_budget && spent <= budget;
    }
    return within_budget;
  };
  double low = 0;
  double high = std::accumulate(costs.begin(), costs.end(), 1.0);
  for (int halving = 0; halving < 12; ++halving) {
    const double middle = (low + high) / 2;
    (fits(middle) ? high : low) = middle;
  }
  fits(high);
  return shares;
}

void Relay::reserve(Index kept_arrays, bool round_trips) {
  const AxisSplit& z = domain_.split.z;
  round_trips_ = round_trips;
  const Index bundles = batch_size() * (round_trips ? 2 * (z.count() - z.mine) - 1 : 1);
  while (std::ssize(bundles_) < bundles) bundles_.emplace_back(domain_);
  for (Bundle& bundle : std::span(bundles_).first(bundles)) bundle.reserve(kept_arrays);
  if (z.count() == 1) return;
  outbox_.resize(std::max(std::ssize(outbox_), 2 * bundles + 8 * batch_size()));
  for (Parcel& parcel : outbox_) {
    parcel.contents.reserve(Bundle::floats(domain_, Bundle::kStateArrays));
  }
}

void Relay::begin(const std::vector<Range>& layers_by_level) {
  const Index mine = domain_.split.z.mine;
  levels_above_ = 0;
  for (Index level = 0; level < std::ssize(layers_by_level); ++level) {
    if (layers_by_level[level].empty()) continue;
    if (level < mine) level_below_ = level;
    if (level > mine && levels_above_++ == 0) level_above_ = level;
  }
  batches_in_flight_ = round_trips_ ? lag() + 1 : 1;
}

void Relay::end() {
  for (Parcel& parcel : outbox_) settle(parcel);
}

std::span<Bundle> Relay::batch(Index index, Index bundles) {
  return std::span(bundles_).subspan(index % batches_in_flight_ * batch_size(),
                                     std::min(batch_size(), bundles - index * batch_size()));
}

void Relay::settle(Parcel& parcel) {
  if (parcel.request) domain_.team.wait(*std::exchange(parcel.request, std::nullopt));
}

void Relay::post(Bundle& bundle, Index peer, Channel channel, Index floats) {
  Parcel& parcel = outbox_[posted_++ % std::ssize(outbox_)];
  settle(parcel);
  std::swap(parcel.contents, bundle.travelling);
  parcel.request = domain_.team.send(peer, channel, parcel.contents.data(), floats);
}

// Every rank of the level passes the same bundles on, and gets their twins from the other side.
void Relay::pass_sideways(std::span<Bundle> bundles, Way way, Index legs_done, Index floats) {
  Team& team = domain_.team;
  const Index level = domain_.split.z.mine;
  requests_.clear();
  for (Bundle& bundle : bundles) {
    const Range next = leg_after(bundle, way, legs_done);
    if (next.empty()) continue;
    const Shift from = last_shift(bundle, way, leg_after(bundle, way, legs_done - 1));
    const Shift to = first_shift(bundle, way, next);
    std::swap(bundle.travelling, bundle.arriving);
    requests_.push_back(team.receive(bundle.peer(to, from, level), Channel::kSideways,
                                     bundle.travelling.data(), floats));
    requests_.push_back(team.send(bundle.peer(from, to, level), Channel::kSideways,
                                  bundle.arriving.data(), floats));
  }
  for (const Team::Request request : requests_) team.wait(request);
}

void Relay::travel(std::span<Bundle> bundles, Way way, Index arrays, const Visit& visit) {
  const bool up = way == Way::kUp;
  const Channel channel = up ? Channel::kUpward : Channel::kDownward;
  const Index floats = Bundle::floats(domain_, arrays);
  Index most_legs = 0;
  for (Bundle& bundle : bundles) {
    most_legs = std::max(most_legs, std::ssize(bundle.legs()));
    if (const auto& before = up ? bundle.route().below : bundle.route().above) {
      const Index peer = bundle.peer(first_shift(bundle, way, leg_after(bundle, way, 0)), *before,
                                     up ? level_below_ : level_above_);
      domain_.team.wait(domain_.team.receive(peer, channel, bundle.travelling.data(), floats));
    }
  }
  for (Index legs_done = 0; legs_done < most_legs; ++legs_done) {
    if (legs_done > 0) pass_sideways(bundles, way, legs_done, floats);
    parallel_for(domain_.threads, {0, std::ssize(bundles)}, [&](Index i) {
      const Range leg = leg_after(bundles[i], way, legs_done);
      if (!leg.empty()) visit(bundles[i], leg);
    });
  }
  for (Bundle& bundle : bundles) {
    if (const auto& after = up ? bundle.route().above : bundle.route().below) {
      const Range last = leg_after(bundle, way, std::ssize(bundle.legs()) - 1);
      post(bundle,
           bundle.peer(last_shift(bundle, way, last), *after, up ? level_above_ : level_below_),
           channel, floats);
    }
  }
}

}  // namespace pretilt
