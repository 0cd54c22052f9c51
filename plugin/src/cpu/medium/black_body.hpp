// A grey source function from its formula. The heating of deep layers is a second difference of the
// source, and needs more digits than a table over many decades leaves to float32.
#pragma once

#include "cpu/medium/host_medium.hpp"

namespace pretilt {

// Replaces the log source that the table gave by sigma T^4 / pi in cgs, and returns its range. T is
// kept within the table's axis, and cells without gas keep their source of zero.
SourceRange load_black_body(const OpacityTable& table, const HostArray& temperature,
                            const CpuDomain& domain, const Medium& medium);

}  // namespace pretilt
