#include "parallel/blocks/route.hpp"

#include <algorithm>
#include <span>

namespace pretilt {
namespace {

// Sends to the rank so far ahead, and receives from the one as far behind. The transport only
// copies its floats, so they can carry any bytes.
template <class Item>
void shift(Communicator& comm, Index distance, std::span<const Item> sent,
           std::span<Item> received) {
  constexpr Index kFloats = sizeof(Item) / sizeof(float);
  Communicator::Pending pending;
  if (!received.empty()) {
    comm.receive(wrap(comm.rank() - distance, comm.size()), Channel::kHalo,
                 reinterpret_cast<float*>(received.data()), kFloats * std::ssize(received),
                 pending);
  }
  if (!sent.empty()) {
    comm.send(wrap(comm.rank() + distance, comm.size()), Channel::kHalo,
              reinterpret_cast<const float*>(sent.data()), kFloats * std::ssize(sent), pending);
  }
  comm.wait(pending);
}

}  // namespace

// A part makes one hop for each binary digit of its distance round the ring of ranks. So a rank has
// log2(ranks) steps, with one known sender in each.
std::vector<BlockPart> route_to_owners(std::vector<BlockPart> parts, Communicator& comm) {
  for (Index distance = 1; distance < comm.size(); distance *= 2) {
    const auto stays = [&](const BlockPart& part) {
      return (wrap(part.owner - comm.rank(), comm.size()) & distance) == 0;
    };
    const Index staying = std::partition(parts.begin(), parts.end(), stays) - parts.begin();
    const Index leaving = std::ssize(parts) - staying;
    Index arriving = 0;
    shift<Index>(comm, distance, {&leaving, 1}, {&arriving, 1});
    comm.share_errors([&] { parts.resize(staying + leaving + arriving); });
    const std::span<BlockPart> all = parts;
    shift<BlockPart>(comm, distance, all.subspan(staying, leaving), all.last(arriving));
    parts.erase(parts.begin() + staying, parts.begin() + staying + leaving);
  }
  return parts;
}

}  // namespace pretilt
