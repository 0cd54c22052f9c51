// Keeps an explicit step stable in cells that are too stiff for it, by giving them a part of their
// energy a little later (DuFort & Frankel 1953). docs/explanations/holding.md has the method.
#pragma once

#include "coupling/stiffness.hpp"

namespace pretilt {

class Holding {
 public:
  struct Cell {
    Index place;
    float content;     // heat capacity times temperature, erg/cm^3
    float rate;        // 1/s; no disturbance decays faster here
    float local_rate;  // 1/s; about that of a smooth one
  };

  Holding(Domain& domain, HeatedGas& gas, Stiffness& stiffness)
      : domain_(domain), gas_(gas), stiffness_(stiffness) {}

  // Not collective. Lists the cells that hold energy, and at least those that are too stiff for a
  // step of this length. If that is infinite, it lists all gas.
  void find_cells(double seconds, const Planes& held);
  std::span<const Cell> cells(Index layer) const { return cells_[layer - layers().begin]; }
  // Among them, on this rank.
  double fastest() const { return fastest_; }

  // Collective. For a step taken in so many parts: the greatest mean in any layer of delay / (delay
  // + step). A cell counts for 1 at most, so that a few very stiff ones do not pass for a layer.
  double lag(double whole_step, Index inner_steps = 1);

  // Not collective. For a step of up to `full_step` seconds. Changes the heating and what is held.
  // Returns the depth integral of the energy that the gas does not get, summed over this rank's
  // columns.
  double hold(double seconds, double full_step, const Planes& other_heating, const Planes& heating,
              const Planes& held);

 private:
  // What a cell should gain in this step, and what becomes of that.
  struct Due {
    const Cell* cell;
    double heating;  // erg/s/cm^3
    double paid;     // the share that it gets now
    double kept;     // the share of the rest that is held for it
  };

  void limit_changes(Index layer, double seconds);
  Range layers() const { return domain_.grid.block.z; }

  Domain& domain_;
  HeatedGas& gas_;
  Stiffness& stiffness_;
  std::vector<std::vector<Cell>> cells_;  // by layer
  double fastest_ = 0;
  std::vector<double> by_layer_;  // of the whole box
  // For one layer at a time.
  std::vector<Index> places_;
  std::vector<double> gains_;
  std::vector<Due> dues_;
  std::vector<Due*> unsure_;
};

}  // namespace pretilt
