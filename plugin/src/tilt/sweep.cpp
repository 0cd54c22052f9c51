#include "tilt/sweep.hpp"

#include <atomic>
#include <deque>
#include <limits>
#include <thread>

#include "base/parallel.hpp"
#include "tilt/journey.hpp"

namespace pretilt {
namespace {

// Lets each bundle deposit on a layer once the bundle before it has left that layer.
class Turns {
 public:
  explicit Turns(Index bundles) : bundles_(bundles) {}

  void wait_for(Index bundle, Index layer) {
    bundles_[bundle].layer.store(layer, std::memory_order_release);
    while (bundle > 0 && bundles_[bundle - 1].layer.load(std::memory_order_acquire) >= layer) {
      std::this_thread::yield();
    }
  }
  void finish(Index bundle) {
    bundles_[bundle].layer.store(std::numeric_limits<Index>::min(), std::memory_order_release);
  }

 private:
  struct alignas(64) Position {
    std::atomic<Index> layer = std::numeric_limits<Index>::max();  // all above it are done
  };
  std::vector<Position> bundles_;
};

// Numbers the bundles so that a few routes cross one strip of the box before they move on to the
// next. Routes that lean alike in y then find the medium in cache.
class BundleOrder {
 public:
  BundleOrder(const Tiling& tiling, const Routes& routes)
      : routes_(routes), across_(tiling.x.tiles_per_rank()), tiles_(tiling.tiles_per_rank()) {}

  Index bundles() const { return routes_.count * tiles_; }
  // Makes the next few routes, and returns the numbers of their bundles.
  Range advance() {
    constexpr Index kRoutesTogether = 16;
    const Index first = current_.end / tiles_;
    group_.resize(std::min(kRoutesTogether, routes_.count - first));
    for (Index i = 0; i < std::ssize(group_); ++i) group_[i] = routes_.make(first + i);
    return current_ = {current_.end, current_.end + tiles_ * std::ssize(group_)};
  }
  Range current() const { return current_; }
  void start(Bundle& bundle, Index number) const {
    const Index strips_begun = (number - current_.begin) / across_;
    bundle.start(group_[strips_begun % std::ssize(group_)],
                 strips_begun / std::ssize(group_) * across_ + number % across_);
  }

 private:
  const Routes& routes_;
  Index across_, tiles_;
  Range current_;
  std::vector<std::shared_ptr<const Route>> group_;
};

void deposit_kept(const Domain& domain, const RayPass& pass, Batch batch, Range layers) {
  parallel_for(domain.threads, layers.widened(1), [&](Index layer) {
    for (const Bundle& bundle : batch) {
      const Range stops = bundle.route().stops_in(layer);
      for (Index i = stops.end - 1; i >= stops.begin; --i) {
        pass.deposit_kept(bundle, bundle.route().stops[i]);
      }
    }
  });
}

}  // namespace

void sweep_alone(Domain& domain, Relay& relay, const RayPass& pass, const Routes& routes) {
  const Batch by_thread = relay.take(domain.threads);
  BundleOrder order(domain.tiling, routes);
  const Index between_reports = 256 * Index{domain.threads};
  for (Range run; run.end < order.bundles();) {
    if (run.end == order.current().end) order.advance();
    run = order.current().within({run.end, run.end + between_reports});
    Turns turns(run.size());
    parallel_for(domain.threads, {0, run.size()}, [&](Index turn) {
      Bundle& bundle = by_thread[thread_index(domain.threads)];
      order.start(bundle, run.begin + turn);
      const auto wait = [&](Index layer) { turns.wait_for(turn, layer); };
      pass.go_up(bundle, bundle.legs().front(), std::cref(wait));
      turns.finish(turn);
    });
    domain.report_progress(static_cast<double>(run.end) / static_cast<double>(order.bundles()));
  }
}

// While a batch is with the levels above, this level sends the next ones up after it. A rising
// and a falling batch take their legs in turn, so one works while the other passes between ranks.
void sweep_in_batches(Domain& domain, Relay& relay, const RayPass& pass, const Routes& routes,
                      Range layers, const LogsAreFree& logs_are_free) {
  BundleOrder order(domain.tiling, routes);
  // A batch of one cannot get out of order. Larger ones deposit afterwards, a layer to a thread.
  RayPass::WaitForTurn turn;
  if (relay.batch_size() == 1) turn = [](Index) {};
  const auto go_up = [&](Bundle& bundle, Range stops) { pass.go_up(bundle, stops, turn); };
  const auto go_down = [&](Bundle& bundle, Range stops) { pass.go_down(bundle, stops, turn); };

  Index landed = 0;
  std::optional<Journey> falling;
  const auto fall_one_leg = [&] {
    if (!falling) return;
    falling->advance();
    if (falling->legs_left() > 0) return;
    if (!turn) deposit_kept(domain, pass, falling->batch(), layers);
    landed += std::ssize(falling->batch());
    relay.release(falling->batch());
    falling.reset();
    domain.report_progress(static_cast<double>(landed) / static_cast<double>(order.bundles()));
  };
  const auto land = [&] {
    while (falling) fall_one_leg();
  };
  std::deque<Batch> aloft;
  const auto begin_to_fall = [&] {
    falling.emplace(relay, aloft.front(), Way::kDown, RayPass::kArraysGoingDown,
                    std::cref(go_down));
    aloft.pop_front();
    fall_one_leg();
  };

  for (Index started = 0; started < order.bundles();) {
    aloft.push_back(relay.take(order.bundles() - started));
    for (Bundle& bundle : aloft.back()) {
      if (started == order.current().end) order.advance();
      order.start(bundle, started++);
    }
    Journey rising(relay, aloft.back(), Way::kUp, RayPass::kArraysGoingUp, std::cref(go_up));
    for (; rising.legs_left() > 1; fall_one_leg()) rising.advance();
    land();  // first, as a leg that reaches the ceiling deposits
    rising.finish();
    if (std::ssize(aloft) > relay.lag()) begin_to_fall();
  }
  if (!aloft.empty()) logs_are_free();  // the way down does not read the medium
  for (land(); !aloft.empty(); land()) begin_to_fall();
  if (relay.lag() == 0) logs_are_free();
}

}  // namespace pretilt
