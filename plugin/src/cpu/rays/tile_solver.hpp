// Solves the Feautrier system of scheme/feautrier.hpp for one tile of rays. The forward elimination
// goes up the tile's path and samples the medium. The back substitution comes down it, and deposits
// each slab's gain on the cell that holds the slab.
#pragma once

#include "cpu/cells/accumulator.hpp"
#include "cpu/rays/tile.hpp"

namespace pretilt {

class TileSolver {
 public:
  // Returns once a tile may deposit on this layer. Without such a function, the tile keeps its
  // results for `deposit_kept`.
  using WaitForTurn = std::function<void(Index layer)>;

  TileSolver(const CpuDomain& domain, const Medium& medium, const BottomBoundary& bottom,
             const Deposits& deposits, const Totals& totals)
      : kernels_(domain.kernels->rays),
        medium_(medium),
        bottom_(bottom),
        deposits_(deposits),
        totals_(totals),
        wants_mean_(totals.outputs.mean_intensity),
        wants_flux_(totals.outputs.flux()),
        arrays_per_plane_(arrays_per_plane(totals.outputs)) {}

  // How many arrays each plane keeps for the back substitution: two for the gain, and perhaps two
  // for u and two for the flux and the force.
  static Index arrays_per_plane(const SweepOutputs& outputs) {
    return 2 + (outputs.mean_intensity ? 2 : 0) + (outputs.flux() ? 2 : 0);
  }
  // How many arrays of a tile's state travel with it: the four of Elimination on the way up, and
  // v and perhaps a force on the way down.
  Index arrays_going_down() const { return wants_flux_ ? 2 : 1; }

  // A section that reaches the top comes down again at once, while it is still in cache.
  void go_up(const Tile& tile, Range planes, const WaitForTurn& turn) const;
  void go_down(const Tile& tile, Range planes, const WaitForTurn& turn) const;
  void deposit_kept(const Tile& tile, Index index) const;

 private:
  // `index` is that of a plane in the tile's path.
  LinearArrays gain_of(const Tile& tile, Index index) const;
  LinearArrays u_of(const Tile& tile, Index index) const;
  FluxArrays flux_of(const Tile& tile, Index index) const;
  SlabArrays samples_of(const Tile& tile, Index index) const;
  Index sample_layer(const Tile& tile, Range planes) const;
  void sample_boundary(const Tile& tile, const PathPlane& plane, const SlabStencil& stencil,
                       float* source) const;
  void eliminate(const Tile& tile, Index index) const;
  void eliminate_ordinary(const Tile& tile, Index index) const;
  void eliminate_side(const Tile& tile, Index index) const;
  void pass_side_down(const Tile& tile, Index index, const WaitForTurn& turn) const;
  RayCells side_cells(const Tile& tile, const PathPlane& plane) const;
  float entering_beam() const;
  void attenuate_beam(const Tile& tile, Index index) const;
  void back_substitute(const Tile& tile, Range planes, const WaitForTurn& turn) const;
  void find_flux(const Tile& tile, Index index) const;
  void find_moments(const Tile& tile, Index index) const;
  RayCells heated_cells(const Tile& tile, const PathPlane& plane) const;
  void deposit_moments(const Tile& tile, Index index) const;
  void deposit_flux(const Tile& tile, const PathPlane& plane, const float* v) const;

  const RayKernels& kernels_;
  const Medium& medium_;
  const BottomBoundary& bottom_;
  const Deposits& deposits_;
  const Totals& totals_;
  bool wants_mean_, wants_flux_;
  Index arrays_per_plane_;
};

}  // namespace pretilt
