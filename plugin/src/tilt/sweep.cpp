#include "tilt/sweep.hpp"

#include <atomic>
#include <limits>
#include <thread>

#include "base/parallel.hpp"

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

}  // namespace

void sweep_alone(Domain& domain, Relay& relay, const RayPass& pass, const Routes& routes) {
  const Index tiles = domain.tiling.tiles_per_rank();
  const std::span<Bundle> by_thread = relay.batch(0, relay.batch_size());
  // Enough routes at a time to keep the threads busy in a narrow box.
  const Index at_a_time = divide_up(16 * Index{domain.threads}, tiles);
  for (Index first = 0; first < routes.count; first += at_a_time) {
    std::vector<std::shared_ptr<const Route>> group(std::min(at_a_time, routes.count - first));
    for (Index i = 0; i < std::ssize(group); ++i) group[i] = routes.make(first + i);
    const Index bundles = tiles * std::ssize(group);
    Turns turns(bundles);
    parallel_for(domain.threads, {0, bundles}, [&](Index number) {
      Bundle& bundle = by_thread[thread_index(domain.threads)];
      bundle.start(group[number / tiles], number % tiles);
      const auto deliver = [&](const Bundle& self, const Stop& stop) {
        turns.wait_for(number, stop.layer);
        pass.deposit(self, stop, /*at_once=*/true);
      };
      pass.go_up(bundle, bundle.legs().front(), std::cref(deliver));
      turns.finish(number);
    });
    domain.report_progress(static_cast<double>(first + std::ssize(group)) /
                           static_cast<double>(routes.count));
  }
}

// While a batch is with the levels above, this level sends the next ones up after it.
void sweep_in_batches(Domain& domain, Relay& relay, const RayPass& pass, const Routes& routes,
                      Range layers) {
  const Index tiles = domain.tiling.tiles_per_rank();
  const Index bundles = tiles * routes.count;
  const Index batches = divide_up(bundles, relay.batch_size());
  // A batch of one cannot get out of order. Larger ones deposit afterwards, a layer to a thread.
  RayPass::Deliver deliver;
  if (relay.batch_size() == 1) {
    deliver = [&](const Bundle& bundle, const Stop& stop) { pass.deposit(bundle, stop, true); };
  }
  std::shared_ptr<const Route> route;
  Index started = 0;
  for (Index round = 0; round < batches + relay.lag(); ++round) {
    if (round < batches) {
      const std::span<Bundle> rising = relay.batch(round, bundles);
      for (Bundle& bundle : rising) {
        if (started % tiles == 0) route = routes.make(started / tiles);
        bundle.start(route, started++ % tiles);
      }
      relay.travel(rising, Way::kUp, RayPass::kArraysGoingUp,
                   [&](Bundle& bundle, Range stops) { pass.go_up(bundle, stops, deliver); });
    }
    if (round < relay.lag()) continue;
    const std::span<Bundle> falling = relay.batch(round - relay.lag(), bundles);
    relay.travel(falling, Way::kDown, RayPass::kArraysGoingDown,
                 [&](Bundle& bundle, Range stops) { pass.go_down(bundle, stops, deliver); });
    parallel_for(domain.threads, deliver ? Range{} : layers.widened(1), [&](Index layer) {
      for (const Bundle& bundle : falling) {
        const Range stops = bundle.route().stops_in(layer);
        for (Index i = stops.end - 1; i >= stops.begin; --i) {
          pass.deposit(bundle, bundle.route().stops[i], /*at_once=*/false);
        }
      }
    });
    domain.report_progress(static_cast<double>(round - relay.lag() + 1) /
                           static_cast<double>(batches));
  }
}

}  // namespace pretilt
