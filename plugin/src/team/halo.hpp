// Moves cells between the blocks that own them and the wider boxes that ranks work on.
// Periodic copies on one rank take the same path.
#pragma once

#include <functional>
#include <initializer_list>
#include <span>
#include <vector>

#include "grid/planes.hpp"
#include "team/decomposition.hpp"

namespace pretilt {

// The box that each rank works on, by its part along each axis. x and y may pass the box's sides.
struct Demand {
  std::vector<Range> x, y, z;
};

class Halo {
 public:
  using Fields = std::initializer_list<const Planes*>;

  Halo(const Decomposition& split, Team& team) : split_(split), team_(team) {}

  // Sizes the message buffers, so that no later exchange within `widest` allocates them.
  void reserve(const Demand& widest, Index fields);

  // Work on each layer of this rank's block, done while its halo is in the cache anyway.
  // `after` may rely on its own layer's halo, and on layers of other ranks.
  struct Meanwhile {
    std::function<void(Index layer)> before, after;
  };

  // Collective. Fills each rank's box from the cells' owners.
  void fetch(const Demand& demand, Fields fields, int threads, const Meanwhile& work = {});
  // Collective. Adds each rank's box onto the cells' owners.
  void fold(const Demand& demand, Fields fields, int threads, const Meanwhile& work = {});

 private:
  // Cells that lie at `begin` in the wider box and at `owned` in their owner's block.
  struct Run {
    Index begin, owned, size;
  };
  struct Overlap {
    Index peer;
    std::vector<Run> x, y;
    Range z;
    std::span<float> message{};  // by layer, and then by field; empty if the peer is this rank

    Index cells() const;
  };
  enum class Side { kWider, kOwned };

  std::vector<Overlap> overlaps(const Demand& demand, Side my_side) const;
  // The same, with a place in the buffer for each message.
  std::vector<Overlap> messages(const Demand& demand, Side my_side, Index fields, Buffer& buffer);
  void exchange(const Demand& demand, Fields fields, Side sender, int threads,
                const Meanwhile& work);
  void transfer(const std::vector<Overlap>& sources, const std::vector<Overlap>& targets);
  static void copy_locally(const Overlap& overlap, const Planes& field, Side sender, Index layer);
  template <class Visit>
  static void visit_rows(const std::vector<Overlap>& messages, Fields fields, Side side,
                         Index layer, const Visit& visit);

  const Decomposition& split_;
  Team& team_;
  Buffer outgoing_, incoming_;
};

}  // namespace pretilt
