// Whether the two ends of horizontal lines of cells join up.
#pragma once

#include "api/inspect/sample.hpp"

namespace pretilt::inspect {

// Whether the lines are rougher from their last cell to their first than anywhere within.
bool has_seam(const Lines& lines);

// How many cells at each end of every line are periodic copies of those near the other end.
Index ghost_cells(const Lines& lines);

// Whether any line varies along its length.
bool has_structure(const Lines& lines);

}  // namespace pretilt::inspect
