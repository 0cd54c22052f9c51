#include "cpu/sweep/tile_exchange.hpp"

namespace pretilt {
namespace {

// A batch takes a round to reach the next z group, and may take one to pass sideways on its way
// back. Two more tide a group over its neighbour's cell tasks, and over directions that load the
// groups differently. Beyond that, the tiles lose more by leaving the cache than they gain.
Index lag_below(Index groups) {
  constexpr Index kRoundsPerGroup = 4;
  return groups == 0 ? 0 : kRoundsPerGroup * groups + 2;
}

Channel channel_of(Way way) { return way == Way::kUp ? Channel::kUpward : Channel::kDownward; }

}  // namespace

void TileExchange::reserve(Index kept_arrays) {
  const Decomposition& split = domain_.split;
  const Index lag = lag_below(split.z.count() - 1 - split.z.mine);
  // One batch rises and the next is awaited, while another may be passing sideways on its way down.
  batches_ = lag + 1 + (domain_.comm.size() > 1 ? 1 : 0) + (split.is_split_horizontally() ? 1 : 0);
  while (std::ssize(tiles_) < batches_ * batch_size()) tiles_.emplace_back(domain_);
  for (Tile& tile : std::span(tiles_).first(batches_ * batch_size())) {
    tile.reserve(kept_arrays);
  }
  idle_.reserve(batches_);
  const Index floats = Tile::floats(domain_, Tile::kStateArrays);
  if (split.is_split_horizontally()) horizontal_.reserve(4 * batch_size(), floats);
  // The z group below collects a batch only after its own lag. Waiting for that could deadlock.
  const Index rounds_unclaimed = lag_below(split.z.count() - split.z.mine) + 2;
  if (split.z.count() > 1) vertical_.reserve(2 * rounds_unclaimed * batch_size(), floats);
}

void TileExchange::begin(const std::vector<Range>& layers_by_z_group) {
  const Index mine = domain_.split.z.mine;
  groups_above_ = 0;
  for (Index group = 0; group < std::ssize(layers_by_z_group); ++group) {
    if (layers_by_z_group[group].empty()) continue;
    if (group < mine) group_below_ = group;
    if (group > mine && groups_above_++ == 0) group_above_ = group;
  }
  idle_.clear();
  for (Index batch = batches_ - 1; batch >= 0; --batch) {
    idle_.push_back(&tiles_[batch * batch_size()]);
  }
}

void TileExchange::end() {
  horizontal_.flush();
  vertical_.flush();
}

Index TileExchange::batches_in_flight() const { return lag_below(groups_above_); }

Batch TileExchange::take(Index tiles) {
  const Batch batch(idle_.back(), std::min(batch_size(), tiles));
  idle_.pop_back();
  return batch;
}

void TileExchange::receive_from_previous_group(Tile& tile, Way way, Shift there, Shift here,
                                               Index floats) {
  const Index peer = tile.peer(here, there, way == Way::kUp ? group_below_ : group_above_);
  tile.travelling.receive(domain_.comm, {peer, channel_of(way), floats});
}

void TileExchange::send_to_next_group(Tile& tile, Way way, Shift here, Shift there, Index floats) {
  const Index peer = tile.peer(here, there, way == Way::kUp ? group_above_ : group_below_);
  vertical_.send(tile.travelling, {peer, channel_of(way), floats});
}

void TileExchange::pass_horizontally(Tile& tile, Shift from, Shift to, Index floats) {
  const Index group = domain_.split.z.mine;
  horizontal_.send(tile.travelling, {tile.peer(from, to, group), Channel::kSideways, floats});
  tile.travelling.receive(domain_.comm, {tile.peer(to, from, group), Channel::kSideways, floats});
}

}  // namespace pretilt
