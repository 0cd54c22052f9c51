// While a batch is with the levels above, this level sends the next ones up after it. A rising
// and a falling batch take their legs in turn, so one works while the other passes between ranks.
#include <deque>

#include "base/parallel.hpp"
#include "tilt/journey.hpp"
#include "tilt/sweep.hpp"

namespace pretilt {
namespace {

class BatchSweep {
 public:
  BatchSweep(Domain& domain, Relay& relay, const RayPass& pass, const Routes& routes, Range layers)
      : domain_(domain),
        relay_(relay),
        pass_(pass),
        order_(domain.tiling, routes),
        layers_(layers) {
    // A batch of one cannot get out of order. Larger ones deposit once they have landed.
    if (relay.batch_size() == 1) turn_ = [](Index) {};
  }

  void send_all_up() {
    for (Index started = 0; started < order_.bundles();) {
      const Batch batch = relay_.take(order_.bundles() - started);
      for (Bundle& bundle : batch) {
        if (started == order_.current().end) order_.advance();
        order_.start(bundle, started++);
      }
      rise(batch);
      if (std::ssize(aloft_) > relay_.lag()) begin_to_fall();
    }
    land();
  }

  void bring_the_rest_down() {
    while (!aloft_.empty()) {
      begin_to_fall();
      land();
    }
  }

 private:
  void rise(Batch batch) {
    Journey rising(relay_, batch, Way::kUp, RayPass::kArraysGoingUp,
                   [this](Bundle& bundle, Range stops) { pass_.go_up(bundle, stops, turn_); });
    while (rising.legs_left() > 1) {
      rising.advance();
      if (falling_) fall_one_leg();
    }
    land();  // first, as a leg that reaches the ceiling deposits
    rising.advance();
    aloft_.push_back(batch);
  }

  void begin_to_fall() {
    falling_.emplace(relay_, aloft_.front(), Way::kDown, RayPass::kArraysGoingDown,
                     [this](Bundle& bundle, Range stops) { pass_.go_down(bundle, stops, turn_); });
    aloft_.pop_front();
    fall_one_leg();
  }

  void land() {
    while (falling_) fall_one_leg();
  }

  void fall_one_leg() {
    falling_->advance();
    if (falling_->legs_left() > 0) return;
    const Batch batch = falling_->batch();
    falling_.reset();
    if (!turn_) deposit_kept(batch);
    relay_.release(batch);
    landed_ += std::ssize(batch);
    domain_.report_progress(static_cast<double>(landed_) / static_cast<double>(order_.bundles()));
  }

  void deposit_kept(Batch batch) const {
    parallel_for(domain_.threads, layers_.widened(1), [&](Index layer) {
      for (const Bundle& bundle : batch) {
        const Range stops = bundle.route().stops_in(layer);
        for (Index i = stops.end - 1; i >= stops.begin; --i) {
          pass_.deposit_kept(bundle, bundle.route().stops[i]);
        }
      }
    });
  }

  Domain& domain_;
  Relay& relay_;
  const RayPass& pass_;
  BundleOrder order_;
  Range layers_;
  RayPass::WaitForTurn turn_;
  std::deque<Batch> aloft_;  // with the levels above
  std::optional<Journey> falling_;
  Index landed_ = 0;
};

}  // namespace

void sweep_in_batches(Domain& domain, Relay& relay, const RayPass& pass, const Routes& routes,
                      Range layers, const LogsAreFree& logs_are_free) {
  BatchSweep sweep(domain, relay, pass, routes, layers);
  sweep.send_all_up();
  logs_are_free();  // the way down does not read the medium
  sweep.bring_the_rest_down();
}

}  // namespace pretilt
