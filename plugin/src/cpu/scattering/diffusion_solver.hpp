// Solves the diffusion equation of the acceleration,
//
//     epsilon chi j - div(grad j / 3 chi) = r,
//
// by conjugate gradients with a multigrid preconditioner. It only steers the iteration for the
// source function, so its errors cost sweeps and change no result.
#pragma once

#include "cpu/scattering/kernels.hpp"

namespace pretilt {

// Lengths are in Grid::unit(), and all terms are for a unit of a column's area.
class DiffusionSolver {
 public:
  DiffusionSolver(CpuDomain& domain, const Medium& medium, ScatteringCells& cells)
      : domain_(domain), medium_(medium), cells_(cells), multigrid_(domain) {}

  void allocate();
  // From the medium with its neighbours: the layers with gas, their rules, and the upward faces.
  void set_medium();
  const ColumnGrid& grid() const { return multigrid_.finest(); }
  ScatteringRow whole(const SubdomainRow& row) const {
    return {row, rules_[row.layer], cells_, grid(), medium_};
  }

  // The solution's halo mirrors it at any side that is not periodic, so nothing flows through
  // those. This adds what a row loses toward vacuum to its absorption.
  void add_side_losses(const ScatteringRow& row) const;

  // Collective, once all coefficients are set.
  void factorise() { multigrid_.factorise(); }
  // Collective. It uses up the right side, and fills the solution and its halo. Errors count
  // relative to S + dark. Their rms must fall by the factor `reduction`, or to `tolerance`.
  void solve(double dark, double reduction, double tolerance);

 private:
  void find_upward_faces(Range layers) const;

  CpuDomain& domain_;
  const Medium& medium_;
  ScatteringCells& cells_;
  Multigrid multigrid_;
  std::vector<ScatteringLayer> rules_;
  Index box_cells_ = 0;
  ConjugateGradients search_;
};

}  // namespace pretilt
