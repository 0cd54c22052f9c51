// Moves cells between the subdomains that own them and the wider boxes that ranks work on.
// Periodic copies and mirror images within one rank take the same path.
#pragma once

#include <functional>
#include <initializer_list>
#include <vector>

#include "parallel/domain/decomposition.hpp"
#include "parallel/domain/exchange.hpp"
#include "parallel/domain/load_balance.hpp"

namespace pretilt {

class Halo {
 public:
  struct Field {
    // NOLINTNEXTLINE(google-explicit-constructor)
    Field(const Planes* planes, float in_vacuum = 0) : planes(planes), in_vacuum(in_vacuum) {}
    const Planes* planes;
    float in_vacuum;  // its value beyond a side that borders on vacuum
  };
  using Fields = std::initializer_list<Field>;
  using Work = std::function<void(Range own_layers)>;

  Halo(const Decomposition& split, Communicator& comm) : split_(split), comm_(comm) {}

  // Sizes the message buffer for so many planes with these columns. Later exchanges within that
  // size allocate nothing large.
  void reserve(const RankBoxes& columns, Index planes);

  // Both exchanges are collective. They cut each subdomain's layers into `slots.rounds` rounds, and
  // one round travels while the next is packed.

  // Fills each rank's box from the cells' owners. `make` first fills a round's own cells.
  void fetch(const RankBoxes& boxes, Fields fields, int threads, const LayerSlots& slots = {},
             const Work& make = {});
  // Adds each rank's box onto the cells' owners. `use` then takes a round's own cells. The fields
  // change their sign in a mirror along the axes `odd`.
  void add_to_owners(const RankBoxes& boxes, Fields fields, int threads,
                     const LayerSlots& slots = {}, const Work& use = {}, Reversed odd = {});

  // The parts of this rank's boxes that lie in vacuum. They may overlap.
  std::vector<Box> in_vacuum(const RankBoxes& boxes) const;
  // Sets those to the fields' values in vacuum, as `fetch` does.
  void fill_vacuum(const RankBoxes& boxes, Fields fields) const;

 private:
  std::vector<Piece> pieces(const RankBoxes& boxes, Role role) const;
  std::vector<Exchange> plan_rounds(const RankBoxes& boxes, Role sender, Index fields,
                                    Index rounds);

  const Decomposition& split_;
  Communicator& comm_;
  Buffer buffer_;
};

}  // namespace pretilt
