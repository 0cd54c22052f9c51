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
  float *heating, *other_heating, *deferred;
  Index width, rows, pitch;
  double dx, dy, dz;  // as SoundMargins takes them
  Index layers;       // of the box
};

// The arguments are those of the functions in scheme/stiff_cell.hpp.
struct FilterKernels {
  // Returns whether any cell is selected. Only then does it fill the thermal energy, with a
  // positive placeholder in those cells. The next three need that to be filled.
  bool (*select_cells)(const FilterRows& rows, double inner_step, double count);
  double (*sum_lags)(const FilterRows& rows, double inner_step, double count, bool with_margins);
  // These two return the sum of the heating that is withheld. Unless the heat capacity is fixed,
  // the first skips the cells that are far from the linear state. It negates their thermal energy,
  // and sets `has_skipped`.
  double (*filter)(const FilterRows& rows, double seconds, double inner_step, double count,
                   bool& has_skipped);
  double (*filter_mean)(const FilterRows& rows, double seconds);
  // The thermal energy is null if no cell is selected.
  void (*estimate_other_heating)(const FilterRows& rows, double seconds, double nominal,
                                 double count);
};

}  // namespace pretilt
