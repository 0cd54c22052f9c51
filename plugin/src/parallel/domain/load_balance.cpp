#include "parallel/domain/load_balance.hpp"

#include <cmath>
#include <optional>

namespace pretilt {
namespace {

// Cuts a sequence of jobs into contiguous runs so that the largest cost of a run is minimal, by
// bisection on that cost.
class Partitioner {
 public:
  struct CutLimits {
    Index min, preferred, max;
    Index other_cost = 0;  // that the run after this cut has besides its jobs
  };

  // The first and the last cut are the sequence's ends. No run has more than `max_jobs`.
  Partitioner(const std::vector<double>& costs, std::vector<CutLimits> cuts, Index max_jobs)
      : cuts_(std::move(cuts)), max_jobs_(max_jobs) {
    for (const double cost : costs) before_.push_back(before_.back() + whole(cost));
  }
  // Integer costs add up alike from either end.
  static Index whole(double cost) { return std::llround(100 * cost); }

  std::vector<Index> cut() const {
    Range budgets{0,
                  before_.back() + std::ranges::max(cuts_, {}, &CutLimits::other_cost).other_cost};
    while (!budgets.empty()) {
      const Index middle = (budgets.begin + budgets.end) / 2;
      budgets = lowest_cuts(middle) ? Range{budgets.begin, middle} : Range{middle + 1, budgets.end};
    }
    std::vector<Index> cuts = lowest_cuts(budgets.end).value();
    for (std::size_t i = 1; i < cuts.size(); ++i) {
      const auto too_far =
          std::ranges::upper_bound(before_, before_[cuts[i - 1]] + for_jobs(budgets.end, i - 1));
      cuts[i] = std::clamp(cuts_[i].preferred, std::max(cuts[i], cuts[i - 1]),
                           std::min<Index>(too_far - before_.begin() - 1, cuts[i - 1] + max_jobs_));
    }
    return cuts;
  }

 private:
  Index for_jobs(Index budget, std::size_t run) const {
    return std::max<Index>(budget - cuts_[run].other_cost, 0);
  }

  std::optional<std::vector<Index>> lowest_cuts(Index budget) const {
    std::vector<Index> cuts(cuts_.size(), cuts_.back().preferred);
    for (Index i = std::ssize(cuts) - 2; i >= 0; --i) {
      const auto affordable =
          std::ranges::lower_bound(before_, before_[cuts[i + 1]] - for_jobs(budget, i));
      cuts[i] =
          std::max<Index>({affordable - before_.begin(), cuts_[i].min, cuts[i + 1] - max_jobs_});
      if (cuts[i] > cuts_[i].max) return std::nullopt;
    }
    return cuts;
  }

  std::vector<CutLimits> cuts_;
  Index max_jobs_;
  std::vector<Index> before_{0};  // the cost of all jobs before each cut
};

}  // namespace

LoadBalance::LoadBalance(const std::vector<Range>& own, MigrationLimits limits, Range all,
                         const std::vector<double>& costs, const std::vector<double>& other_work)
    : first_layer_(all.begin), directions_(std::ssize(costs) / all.size()) {
  const auto cut_below = [&](Index layer) {
    return std::clamp<Index>(layer - all.begin, 0, all.size()) * directions_;
  };
  std::vector<Partitioner::CutLimits> cut_limits;
  cut_limits.reserve(own.size() + 1);
  for (const Range z_group : own) {
    cut_limits.push_back({cut_below(z_group.begin - limits.max_shift), cut_below(z_group.begin),
                          cut_below(z_group.begin + limits.max_shift)});
  }
  cut_limits.front() = {0, 0, 0};
  for (std::size_t i = 0; i < other_work.size(); ++i)
    cut_limits[i].other_cost = Partitioner::whole(other_work[i]);
  cut_limits.push_back({std::ssize(costs), std::ssize(costs), std::ssize(costs)});
  cuts_ = Partitioner(costs, std::move(cut_limits), limits.max_layers * directions_).cut();

  const auto misses_directions = [&](Index from, Index to) {
    return to > from && to - from < directions_;
  };
  if (std::ranges::adjacent_find(cuts_, misses_directions) != cuts_.end()) {
    for (Index& cut : cuts_) cut = (cut + directions_ / 2) / directions_ * directions_;
  }
  for (Index z_group = 0; z_group < std::ssize(own); ++z_group) {
    const Range first = layers(z_group, 0);
    by_z_group_.push_back(first.empty() ? first
                                        : Range{layers(z_group, directions_ - 1).begin, first.end});
  }
}

Range LoadBalance::layers(Index z_group, Index direction) const {
  const auto layer_at = [&](Index cut) {
    return first_layer_ + divide_up(cut - direction, directions_);
  };
  return {layer_at(cuts_[z_group]), layer_at(cuts_[z_group + 1])};
}

}  // namespace pretilt
