// Work on a rank's own cells that can be done at any time during a sweep. The z groups have unequal
// amounts of it. Spread evenly between the tiles, it can be made up for by the load balance.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

namespace pretilt {

class CellTasks {
 public:
  // They are done in the order in which they are added, and must not wait for other ranks.
  void add(double cost, std::function<void()> work) {
    tasks_.push_back({total_cost_, std::move(work)});
    total_cost_ += cost;
  }
  // Does as many as this cost allows.
  void do_ahead(double cost) { do_before(cost_ahead_ = std::min(cost, total_cost_)); }
  // Does this fraction of the others, by their cost.
  void do_up_to(double fraction) {
    do_before(cost_ahead_ + fraction * (total_cost_ - cost_ahead_));
  }
  void finish() { do_before(HUGE_VAL); }

 private:
  struct Task {
    double cost_before;
    std::function<void()> work;
  };

  void do_before(double cost) {
    while (done_ < tasks_.size() && tasks_[done_].cost_before < cost) tasks_[done_++].work();
  }

  std::vector<Task> tasks_;
  double total_cost_ = 0, cost_ahead_ = 0;
  std::size_t done_ = 0;
};

}  // namespace pretilt
