// The calls for the heating, from a checked request to the host's arrays. All of it is collective.
#pragma once

#include "drivers/time_integrator.hpp"

namespace pretilt {

// Its members are working memory, which is kept so that later steps allocate nothing. No result
// depends on what another call has left there.
class HeatingDriver {
 public:
  explicit HeatingDriver(const Backend& backend) : backend_(backend) {}

  // The host's arrays are written last, when nothing can fail any more. Only a request with memory
  // changes the memory.
  Figures compute(const HeatingRequest& request, StepMemory& memory);
  // In s.
  double measure_stable_step(const HeatingRequest& request, StepMemory& memory);

  // `table_bands` is the count of bands in the solver's opacity table, or 0 if it has none.
  void save_memory(StepMemory& memory, Index table_bands, const std::string& path);
  void restore_memory(StepMemory& memory, Index table_bands, const std::string& path);

 private:
  Convergence solve_host_state(const HeatingRequest& request, StepMemory& memory);
  Figures integrate(const HeatingRequest& request, StepMemory& memory);

  const Backend backend_;
  StepState state_;
  InnerStepFields inner_;
  OwnedField rates_;
  double last_rate_ = 0;  // the greatest in the latest step, in 1/s
};

}  // namespace pretilt
