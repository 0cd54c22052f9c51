#pragma once

#include <functional>

#include "tilt/relay.hpp"

namespace pretilt {

// A batch's way up or down through this level, leg by leg. It is collective on the level.
class Journey {
 public:
  using Visit = std::function<void(Bundle& bundle, Range stops)>;

  // Each bundle travels with the first `arrays` of its state.
  Journey(Relay& relay, Batch batch, Way way, Index arrays, Visit visit);

  Batch batch() const { return batch_; }
  Index legs_left() const { return most_legs_ - legs_done_; }
  // Waits for the bundles, visits the next leg of each in parallel, and sends them on.
  void advance();

 private:
  // In the order of travel. Empty past the bundle's last.
  Range leg(const Bundle& bundle, Index number) const;
  Shift start_of(const Bundle& bundle, Range leg) const;
  Shift end_of(const Bundle& bundle, Range leg) const;

  Relay& relay_;
  Batch batch_;
  Way way_;
  Index floats_;
  Visit visit_;
  Index most_legs_ = 0;
  Index legs_done_ = 0;
};

}  // namespace pretilt
