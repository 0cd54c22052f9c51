// Carries bundles of rays through this level of ranks, and on to the levels above and below.
#pragma once

#include <functional>
#include <span>

#include "tilt/bundle.hpp"

namespace pretilt {

enum class Way { kUp, kDown };

// The layers that each level solves: its own, moved a little so that costs are even.
// `costs` has a number for each layer of `all`.
std::vector<Range> share_layers(const Domain& domain, Range all, const std::vector<double>& costs);

class Relay {
 public:
  using Visit = std::function<void(Bundle& bundle, Range stops)>;

  explicit Relay(Domain& domain) : domain_(domain) {}

  // Makes room for batches that each keep so many arrays between their way up and their way down.
  void reserve(Index kept_arrays, bool round_trips);
  // Starts a sweep in which the levels have these layers.
  void begin(const std::vector<Range>& layers_by_level);
  // Waits until all that was sent has left.
  void end();

  Index batch_size() const { return domain_.most_threads; }
  // How many more batches go up before the first comes back down.
  Index lag() const { return 2 * levels_above_; }
  // The bundles of a batch, given the total number of bundles.
  std::span<Bundle> batch(Index index, Index bundles);

  // Collective on this level. Takes the bundles from the level before, visits their legs in
  // parallel, and passes them on, each with the first `arrays` of its state.
  void travel(std::span<Bundle> bundles, Way way, Index arrays, const Visit& visit);

 private:
  struct Parcel {
    Buffer contents;
    std::optional<Team::Request> request;
  };

  void pass_sideways(std::span<Bundle> bundles, Way way, Index legs_done, Index floats);
  void post(Bundle& bundle, Index peer, Channel channel, Index floats);
  void settle(Parcel& parcel);

  Domain& domain_;
  std::vector<Bundle> bundles_;
  std::vector<Parcel> outbox_;  // a ring, so that a level never waits for the next to be ready
  std::vector<Team::Request> requests_;
  Index posted_ = 0;
  Index batches_in_flight_ = 1;
  Index level_below_ = 0, level_above_ = 0;
  Index levels_above_ = 0;
  bool round_trips_ = false;
};

}  // namespace pretilt
