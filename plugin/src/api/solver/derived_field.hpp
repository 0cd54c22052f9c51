#pragma once

#include <optional>

#include "physics/opacity/gas_law.hpp"
#include "support/grid/host_array.hpp"

namespace pretilt {

// The pressure or the density that a host did not bind, held as if it had.
class DerivedField {
 public:
  // Starts a computation, since which the host's values may have changed.
  void begin(int threads);
  // Computed at the first call after `begin`. Throws if the host's values are invalid.
  const HostArray& from(const HostArray& temperature, const HostArray& known, const GasLaw& law);

 private:
  int threads_ = 1;
  std::vector<float> values_;
  std::optional<HostArray> array_;
};

}  // namespace pretilt
