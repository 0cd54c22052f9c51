#include <atomic>
#include <limits>
#include <thread>

#include "base/parallel.hpp"
#include "tilt/sweep.hpp"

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

}  // namespace pretilt
