#include "observe/lines/place_nodes.hpp"

namespace pretilt {
namespace {

// Returns the number of nodes. The last lies at the end of the last step that is seen.
Index place_on_ray(const Changes& changes, Index ray, std::span<const float> paths,
                   double nodes_per_change, std::span<NodeOptics> room) {
  const auto steps = static_cast<Index>(changes.steps_seen[ray]);
  float total = 0;
  for (Index n = 0; n < steps; ++n) total += changes.by_step[n][ray];
  const float spacing = std::max(static_cast<float>(1 / nodes_per_change),
                                 total / static_cast<float>(room.size() - 3));
  Index count = 0;
  float path = 0;  // from the latest node to the start of the step
  float due = 0;   // the change from the start of the step to the next node
  const auto add = [&](Index n, float share) {
    const float within = share * paths[n];
    if (count > 0) room[count - 1].path[ray] = path + within;
    room[count++].place[ray] = static_cast<float>(n) + share;
    path = -within;
  };
  for (Index n = 0; n < steps; ++n) {
    const float change = std::max(changes.by_step[n][ray], 0.0F);
    while (due < change && count < std::ssize(room) - 1) {
      add(n, due / change);
      due += spacing;
    }
    due -= change;
    if (n == steps - 1) add(n, 1);
    path += paths[n];
  }
  return count;
}

}  // namespace

std::span<NodeOptics> place_nodes(const Changes& changes, std::span<const float> paths,
                                  double nodes_per_change, std::span<NodeOptics> room) {
  std::array<Index, kPack> counts{};
  for (Index ray = 0; ray < kPack; ++ray) {
    counts[ray] = place_on_ray(changes, ray, paths, nodes_per_change, room);
  }
  const std::span nodes = room.first(std::ranges::max(counts));
  for (Index ray = 0; ray < kPack; ++ray) {
    for (NodeOptics& node : nodes.subspan(counts[ray] - 1)) {
      node.place[ray] = changes.steps_seen[ray];
      node.path[ray] = 0;
    }
  }
  return nodes;
}

}  // namespace pretilt
