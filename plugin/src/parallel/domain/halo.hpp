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

  Halo(const Decomposition& split, Communicator& comm) : split_(split), comm_(comm) {}

  // Later exchanges of up to so many floats allocate nothing large.
  void reserve(Index floats) { buffer_.reserve(floats, /*used_fraction=*/0); }

  // Collective. Fills each rank's box from the cells' owners.
  void fetch(const RankBoxes& boxes, Fields fields, int threads);
  // Collective. Adds each rank's box onto the cells' owners.
  void add_to_owners(const RankBoxes& boxes, Fields fields, int threads);

  // For an owner, the cells of its subdomain that lie in each rank's box. For a user, the cells of
  // its box that each rank owns. Cells that need not move are left out.
  std::vector<Piece> pieces(const RankBoxes& boxes, Role role) const;
  // The parts of this rank's boxes that lie in vacuum. They may overlap.
  std::vector<Box> in_vacuum(const RankBoxes& boxes) const;
  // Sets those to the fields' values in vacuum, as `fetch` does.
  void fill_vacuum(const RankBoxes& boxes, Fields fields) const;

 private:
  void exchange(const RankBoxes& boxes, Role sender, Fields fields, int threads);

  const Decomposition& split_;
  Communicator& comm_;
  Buffer buffer_;
};

}  // namespace pretilt
