// This level's bundles of rays, and its links to the other ranks that they pass through.
#pragma once

#include <span>

#include "tilt/bundle.hpp"

namespace pretilt {

enum class Way { kUp, kDown };

// Bundles that travel together, one for each thread.
using Batch = std::span<Bundle>;

class Relay {
 public:
  explicit Relay(Domain& domain) : domain_(domain), sideways_(domain.team), onward_(domain.team) {}

  // Makes room for batches that each keep so many arrays between their way up and their way down.
  void reserve(Index kept_arrays, bool round_trips);
  // Starts a sweep in which the levels have these layers.
  void begin(const std::vector<Range>& layers_by_level);
  // Waits until all that was sent has left.
  void end();

  Domain& domain() const { return domain_; }
  Index batch_size() const { return domain_.most_threads; }
  // How many more batches go up before the first comes back down.
  Index lag() const;

  // The batch that was released last, since it is still in cache, cut to at most `bundles`.
  Batch take(Index bundles);
  void release(Batch batch) { idle_.push_back(batch.data()); }

  // These move the first `floats` of a bundle's state from one stop to the next, and return at
  // once. The state that arrives must then be waited for.
  void receive_from_level_before(Bundle& bundle, Way way, Shift there, Shift here, Index floats);
  void send_to_next_level(Bundle& bundle, Way way, Shift here, Shift there, Index floats);
  // Every rank of the level passes the same bundle on, and gets its twin from the other side.
  void pass_sideways(Bundle& bundle, Shift from, Shift to, Index floats);

 private:
  Domain& domain_;
  std::vector<Bundle> bundles_;
  std::vector<Bundle*> idle_;  // the first of each batch
  Outbox sideways_, onward_;
  Index batches_ = 0;
  Index level_below_ = 0, level_above_ = 0;
  Index levels_above_ = 0;
};

}  // namespace pretilt
