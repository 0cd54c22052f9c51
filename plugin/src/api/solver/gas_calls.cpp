// Which gas a solver has, and the calls that ask about it.
#include "api/gas/gas_states.hpp"
#include "api/solver/solver.hpp"
#include "support/base/sized_struct.hpp"

namespace pretilt {

void Solver::set_gas_table(const pretilt_gas_table* given) {
  setup_.gas_table = given == nullptr
                         ? std::nullopt
                         : std::optional(GasTable(read_struct(
                               given, "pretilt_gas_table", offsetof(pretilt_gas_table, entropy))));
  ++setup_.revision;
}

const GasTable* Solver::real_gas() {
  if (!setup_.gas_table && !setup_.options.real_gas) return nullptr;
  if (setup_.options.ideal_gas || setup_.equation_of_state.function != nullptr) {
    fail(PRETILT_ERROR_STATE, setup_.gas_table ? "a gas table" : "\"real_gas\"", " and ",
         setup_.options.ideal_gas ? "\"ideal_gas\"" : "an equation of state",
         " are both set; drop one of them");
  }
  return setup_.gas_table ? &*setup_.gas_table : &opacities_.built_in_gas();
}

const GasTable& Solver::any_gas() {
  if (const GasTable* const table = real_gas()) return *table;
  if (!setup_.options.ideal_gas) return opacities_.built_in_gas();
  return ideal_gas_ ? *ideal_gas_ : ideal_gas_.emplace(*setup_.options.ideal_gas);
}

void Solver::evaluate_gas(const pretilt_gas& arrays) { pretilt::evaluate_gas(any_gas(), arrays); }

}  // namespace pretilt
