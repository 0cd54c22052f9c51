#include <atomic>
#include <limits>
#include <thread>

#include "base/parallel.hpp"
#include "sweep/sweep.hpp"

namespace pretilt {
namespace {

// Lets each tile deposit on a layer once the tile before it has left that layer.
class Turns {
 public:
  explicit Turns(Index tiles) : tiles_(tiles) {}

  void wait_for(Index tile, Index layer) {
    tiles_[tile].layer.store(layer, std::memory_order_release);
    while (tile > 0 && tiles_[tile - 1].layer.load(std::memory_order_acquire) >= layer) {
      std::this_thread::yield();
    }
  }
  void finish(Index tile) {
    tiles_[tile].layer.store(std::numeric_limits<Index>::min(), std::memory_order_release);
  }

 private:
  struct alignas(64) Position {
    std::atomic<Index> layer = std::numeric_limits<Index>::max();  // all above it are done
  };
  std::vector<Position> tiles_;
};

}  // namespace

void sweep_alone(Domain& domain, TileExchange& exchange, const HeatingWalk& walk,
                 const Routes& routes) {
  const Batch by_thread = exchange.take(domain.threads);
  TileOrder order(domain.tiling, routes);
  const Index between_reports = 256 * Index{domain.threads};
  for (Range run; run.end < order.tiles();) {
    if (run.end == order.current().end) order.advance();
    run = order.current().within({run.end, run.end + between_reports});
    Turns turns(run.size());
    parallel_for(domain.threads, {0, run.size()}, [&](Index turn) {
      Tile& tile = by_thread[thread_index(domain.threads)];
      order.start(tile, run.begin + turn);
      const auto wait = [&](Index layer) { turns.wait_for(turn, layer); };
      walk.go_up(tile, tile.legs().front(), std::cref(wait));
      turns.finish(turn);
    });
    domain.report_progress(static_cast<double>(run.end) / static_cast<double>(order.tiles()));
  }
}

}  // namespace pretilt
