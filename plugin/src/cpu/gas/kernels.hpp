// The vector loops of the filter in scheme/stiff_cell.hpp. filter_loops.hpp defines them.
#pragma once

#include "support/base/index.hpp"

namespace pretilt {

// Some rows of one layer, in fields on the subdomain.
struct GasRows {
  const float *temperature, *pressure, *density;
  const float* capacity;  // null unless it is fixed
};

struct FilterRows {
  GasRows gas;
  const float *response, *extinction;  // see RateBound
  float* thermal_energy;               // c_V T in the selected cells, and 0 in the others
  // Far from the linear state: the energy that passes the filter, and the change of ln T that is
  // stable. The second is 0 in the other cells.
  float *passed_energy, *stable_change;
  float *heating, *other_heating, *deferred;
  Index width, rows, pitch;
  double dx, dy, dz;  // as SoundMargins takes them
  Index layers;       // of the box
};

// The arguments are those of the functions in scheme/stiff_cell.hpp.
struct FilterKernels {
  // Returns whether any cell is selected. Only then does it fill the thermal energy, with a
  // positive placeholder in those cells. The others need that to be filled.
  bool (*select_cells)(const FilterRows& rows, double inner_step, double count);
  double (*sum_lags)(const FilterRows& rows, double inner_step, double count, bool with_margins);
  // Fills the passed energy and the stable change.
  void (*find_large_changes)(const FilterRows& rows, double inner_step, double count);
  // These two return the sum of the heating that is withheld. Unless the heat capacity is fixed,
  // the first lets no more than the passed energy through wherever there is a stable change.
  double (*filter)(const FilterRows& rows, double seconds, double inner_step, double count);
  double (*filter_mean)(const FilterRows& rows, double seconds);
  // The thermal energy is null if no cell is selected.
  void (*estimate_other_heating)(const FilterRows& rows, double seconds, double nominal,
                                 double count);
};

}  // namespace pretilt
