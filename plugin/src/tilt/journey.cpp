#include "tilt/journey.hpp"

#include <utility>

#include "base/parallel.hpp"

namespace pretilt {

Journey::Journey(Relay& relay, Batch batch, Way way, Index arrays, Visit visit)
    : relay_(relay),
      batch_(batch),
      way_(way),
      floats_(Bundle::floats(relay.domain(), arrays)),
      visit_(std::move(visit)) {
  for (Bundle& bundle : batch_) {
    most_legs_ = std::max(most_legs_, std::ssize(bundle.legs()));
    if (const auto& before = way_ == Way::kUp ? bundle.route().below : bundle.route().above) {
      relay_.receive_from_level_before(bundle, way_, *before, start_of(bundle, leg(bundle, 0)),
                                       floats_);
    }
  }
}

Range Journey::leg(const Bundle& bundle, Index number) const {
  const std::vector<Range>& legs = bundle.legs();
  if (number >= std::ssize(legs)) return {};
  return legs[way_ == Way::kUp ? number : std::ssize(legs) - 1 - number];
}

Shift Journey::start_of(const Bundle& bundle, Range leg) const {
  return bundle.route().stops[way_ == Way::kUp ? leg.begin : leg.end - 1].shift;
}

Shift Journey::end_of(const Bundle& bundle, Range leg) const {
  return bundle.route().stops[way_ == Way::kUp ? leg.end - 1 : leg.begin].shift;
}

void Journey::advance() {
  for (Bundle& bundle : batch_) bundle.travelling.wait(relay_.domain().team);
  parallel_for(relay_.domain().threads, {0, std::ssize(batch_)}, [&](Index i) {
    const Range stops = leg(batch_[i], legs_done_);
    if (!stops.empty()) visit_(batch_[i], stops);
  });
  ++legs_done_;
  for (Bundle& bundle : batch_) {
    const Range next = leg(bundle, legs_done_);
    const Range last = leg(bundle, std::min(legs_done_, std::ssize(bundle.legs())) - 1);
    const auto& after = way_ == Way::kUp ? bundle.route().above : bundle.route().below;
    if (!next.empty()) {
      relay_.pass_sideways(bundle, end_of(bundle, last), start_of(bundle, next), floats_);
    } else if (after && legs_left() == 0) {  // together, as the next level expects them in order
      relay_.send_to_next_level(bundle, way_, end_of(bundle, last), *after, floats_);
    }
  }
}

}  // namespace pretilt
