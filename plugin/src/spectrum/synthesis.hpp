// Solves this rank's lines of sight, for some wavelengths at a time.
#pragma once

#include "spectrum/blend.hpp"
#include "spectrum/sheared_gas.hpp"

namespace pretilt {

class Synthesis {
 public:
  // Each pass tilts the gas anew, which costs as much as a few wavelengths, and so bounds memory.
  static constexpr Index kPass = 64;

  // Not collective.
  Synthesis(const Domain& domain, const SightNodes& nodes, const ShearedGas& gas,
            const Blend& blend, Index wavelengths, bool polarised);

  // These fill `result`. The progress is the share of the pass that is done.
  void solve(Range wavelengths, const std::function<void(double)>& progress);
  void solve_continuum();

  // I, Q, U or V on this rank's pixels, with a plane for each wavelength of the pass.
  const Planes& result(int parameter) const { return stokes_[parameter]; }

 private:
  struct Scratch {
    std::vector<LineGas> gas;
    std::vector<NodeOptics> nodes;
    std::vector<LineOptics> lines;
  };

  Index tiles() const { return across_ * divide_up(pixels_.y.size(), kLineTileRows); }
  void solve_tile(Index number, Range wavelengths, bool with_lines);

  const Domain& domain_;
  const SightNodes& nodes_;
  const ShearedGas& gas_;
  const Blend& blend_;
  bool polarised_;
  Columns pixels_;
  Index across_;
  std::vector<Scratch> by_thread_;
  std::array<Planes, 4> stokes_;
};

}  // namespace pretilt
