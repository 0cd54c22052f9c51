// The pipeline over the z groups. While a batch is with the groups above, this group sends the next
// ones up after it. An ascending and a descending batch take their sections in turn, so that one is
// solved while the other passes between ranks.
#include <deque>

#include "cpu/sweep/half_sweep.hpp"
#include "cpu/sweep/sweep.hpp"
#include "support/base/parallel.hpp"

namespace pretilt {
namespace {

class BatchSweep {
 public:
  BatchSweep(CpuDomain& domain, TileExchange& exchange, const TileSolver& solver,
             const RayPaths& paths, Range layers, CellTasks& tasks, const Progress& progress)
      : domain_(domain),
        exchange_(exchange),
        solver_(solver),
        order_(domain.tiling, paths),
        layers_(layers),
        tasks_(tasks),
        progress_(progress) {
    // A batch of one cannot get out of order. Larger ones deposit once they are down.
    if (exchange.batch_size() == 1) turn_ = [](Index) {};
  }

  // Each receive is posted a batch ahead, so that its message can arrive while another is awaited.
  void send_all_up() {
    for (std::optional<HalfSweep> next = begin_ascent(); next;) {
      HalfSweep ascending = std::move(*next);
      next.reset();
      if (started_ < order_.tiles()) next.emplace(begin_ascent());
      ascend(ascending);
      if (std::ssize(with_upper_groups_) > exchange_.batches_in_flight()) begin_descent();
    }
    finish_descent();
  }

  void bring_the_rest_down() {
    while (!with_upper_groups_.empty()) {
      begin_descent();
      finish_descent();
    }
  }

 private:
  HalfSweep begin_ascent() {
    const Batch batch = exchange_.take(order_.tiles() - started_);
    for (Tile& tile : batch) {
      if (started_ == order_.current().end) order_.advance([](const RayPath&) { return true; });
      order_.start(tile, started_++);
    }
    return {exchange_, batch, Way::kUp, Tile::kStateArrays,
            [this](Tile& tile, Range planes) { solver_.go_up(tile, planes, turn_); }};
  }

  void ascend(HalfSweep& ascending) {
    while (ascending.sections_left() > 1) {
      ascending.advance();
      // A descent fills the time in which the batch passes sideways, even if it is a round early.
      if (descending_) {
        descend_one_section();
      } else if (std::ssize(with_upper_groups_) >=
                 std::max<Index>(exchange_.batches_in_flight(), 1)) {
        begin_descent();
      }
    }
    // A section that reaches the top deposits, and so must come after the earlier batches.
    if (exchange_.batches_in_flight() == 0) finish_descent();
    ascending.advance();
    finish_descent();
    with_upper_groups_.emplace_back(
        exchange_, ascending.batch(), Way::kDown, solver_.arrays_going_down(),
        [this](Tile& tile, Range planes) { solver_.go_down(tile, planes, turn_); });
  }

  void begin_descent() {
    descending_.emplace(std::move(with_upper_groups_.front()));
    with_upper_groups_.pop_front();
    descend_one_section();
  }

  void finish_descent() {
    while (descending_) descend_one_section();
  }

  void descend_one_section() {
    descending_->advance();
    if (descending_->sections_left() > 0) return;
    const Batch batch = descending_->batch();
    descending_.reset();
    if (!turn_) deposit_kept(batch);
    exchange_.release(batch);
    finished_ += std::ssize(batch);
    const double fraction = static_cast<double>(finished_) / static_cast<double>(order_.tiles());
    tasks_.do_up_to(fraction);
    progress_(fraction);
  }

  void deposit_kept(Batch batch) const {
    parallel_for(domain_.threads, layers_.widened(1), [&](Index layer) {
      for (const Tile& tile : batch) {
        const Range planes = tile.path().planes_for(layer);
        for (Index i = planes.end - 1; i >= planes.begin; --i) solver_.deposit_kept(tile, i);
      }
    });
  }

  CpuDomain& domain_;
  TileExchange& exchange_;
  const TileSolver& solver_;
  TileOrder order_;
  Range layers_;
  CellTasks& tasks_;
  const Progress& progress_;
  TileSolver::WaitForTurn turn_;
  std::deque<HalfSweep> with_upper_groups_;
  std::optional<HalfSweep> descending_;
  Index started_ = 0, finished_ = 0;  // tiles
};

}  // namespace

void sweep_in_batches(CpuDomain& domain, TileExchange& exchange, const TileSolver& solver,
                      const RayPaths& paths, Range layers, CellTasks& tasks,
                      const Progress& progress) {
  BatchSweep sweep(domain, exchange, solver, paths, layers, tasks, progress);
  sweep.send_all_up();
  sweep.bring_the_rest_down();
}

}  // namespace pretilt
