// An approximate solution of the diffusion equation, by one multigrid pass from coarse to fine.
// Only x and y are coarsened. Each column is solved exactly (line relaxation), with the solution
// of its neighbours taken from the next coarser grid.
#pragma once

#include <vector>

#include "cpu/scattering/subdomain_rows.hpp"
#include "parallel/domain/exchange.hpp"

namespace pretilt {

// The subdomain's columns, or groups of them. All fields have one layout, with a halo of one cell.
struct ColumnGrid {
  Box cells;
  // The diffusion operator: absorption, and the couplings to the four horizontal neighbours
  // together and to the layer above.
  Planes absorption, sideways, upward;
  Planes per_pivot, right_side, solution;

  void allocate(const Box& box);
};

class Multigrid {
 public:
  explicit Multigrid(CpuDomain& domain) : domain_(domain) {}

  void allocate();
  // Sets the layers that all ranks together solve. The vacuum begins above them.
  void set_layers(Range of_the_box);
  // The caller fills the operator, with `upward` of the layer below, and then the right side.
  const ColumnGrid& finest() const { return grids_.front(); }

  // The next three functions are collective.
  void factorise();
  // Finds the solution, with its halo, from the right side.
  void solve();
  void fetch_halo() { fetch_halo(finest()); }  // of the solution

 private:
  void restrict_field(std::size_t coarse, Planes ColumnGrid::*field, float factor, Range layers);
  void prolong(const ColumnGrid& coarse, const ColumnGrid& fine) const;
  template <class Visit>
  void through_layers(const ColumnGrid& grid, Index step, const Visit& visit);
  void pass_layer(const Planes& field, Range rows, Index step, bool sends, bool receives);
  void exchange(const Planes& field, const std::vector<Piece>& sent,
                const std::vector<Piece>& received) const;
  void fetch_halo(const ColumnGrid& grid);

  CpuDomain& domain_;
  Range layers_;
  std::vector<ColumnGrid> grids_;  // the last holds the sum over all columns of all ranks
  Buffer messages_;
};

}  // namespace pretilt
