#include "api/abi/handle.hpp"
#include "support/base/limits.hpp"
#include "support/base/sized_struct.hpp"
#include "support/base/text.hpp"
#include "support/base/units.hpp"
#include "support/grid/layout.hpp"

using pretilt::guarded;
using pretilt::HeatingCall;
using pretilt::required;
using pretilt::Solver;

namespace {

constexpr std::size_t kMinGridSize = offsetof(pretilt_grid, z);

}  // namespace

const char* pretilt_version() { return PRETILT_VERSION; }

pretilt_status pretilt_create(pretilt_solver** solver) {
  if (solver == nullptr) return PRETILT_ERROR_ARGUMENT;
  *solver = nullptr;
  const pretilt::FloatEnvironment environment;
  return pretilt::catch_errors([&] { *solver = new pretilt_solver; }, [](auto, auto) {});
}

void pretilt_destroy(pretilt_solver* solver) { delete solver; }

const char* pretilt_message(const pretilt_solver* solver) {
  return solver == nullptr ? "the solver is NULL" : solver->message.data();
}

pretilt_status pretilt_set_grid(pretilt_solver* solver, const pretilt_grid* grid) {
  return guarded(solver, [&](Solver& self) {
    self.set_grid(pretilt::read_struct(grid, "pretilt_grid", kMinGridSize));
  });
}

pretilt_status pretilt_set_options(pretilt_solver* solver, const char* json) {
  return guarded(
      solver, [&](Solver& self) { self.set_options(&required(json, "json"), "the options text"); });
}

pretilt_status pretilt_set_options_file(pretilt_solver* solver, const char* path) {
  return guarded(solver, [&](Solver& self) {
    self.set_options(
        pretilt::read_file(&required(path, "path"), "options file", pretilt::limits::kTextBytes),
        path);
  });
}

pretilt_status pretilt_bind(pretilt_solver* solver, int32_t field, int32_t band,
                            const pretilt_array* array) {
  return guarded(solver, [&](Solver& self) { self.bind(field, band, array); });
}

pretilt_status pretilt_set_blocks(pretilt_solver* solver, const pretilt_block* blocks,
                                  int64_t count) {
  return guarded(solver, [&](Solver& self) { self.set_blocks(blocks, count); });
}

pretilt_status pretilt_bind_blocks(pretilt_solver* solver, int32_t field, int32_t band,
                                   const pretilt_array* arrays) {
  return guarded(solver, [&](Solver& self) { self.bind_blocks(field, band, arrays); });
}

pretilt_status pretilt_describe_array(pretilt_solver* solver, const char* layout, int32_t field,
                                      void* data, int32_t type, const int64_t* ghosts,
                                      pretilt_array* array) {
  return guarded(solver, [&](Solver& self) {
    if (pretilt::is_map(field)) {
      pretilt::fail(PRETILT_ERROR_ARGUMENT, "layouts describe 3D fields; give a map's strides");
    }
    pretilt::write_struct(pretilt::describe_array(&required(layout, "layout"), field, data, type,
                                                  ghosts, self.only_block()),
                          array, "pretilt_array", offsetof(pretilt_array, unit) + sizeof(double));
  });
}

pretilt_status pretilt_compute_heating(pretilt_solver* solver) {
  return guarded(solver, [](Solver& self) { self.compute_heating(HeatingCall::kHeating, 0); });
}

pretilt_status pretilt_compute_mean_heating(pretilt_solver* solver, double time_step) {
  return guarded(solver,
                 [&](Solver& self) { self.compute_heating(HeatingCall::kMeanHeating, time_step); });
}

pretilt_status pretilt_advance(pretilt_solver* solver, double time_step) {
  return guarded(solver,
                 [&](Solver& self) { self.compute_heating(HeatingCall::kAdvance, time_step); });
}

pretilt_status pretilt_set_step_taken(pretilt_solver* solver, double seconds) {
  return guarded(solver, [&](Solver& self) { self.set_step_taken(seconds); });
}

pretilt_status pretilt_save_memory(pretilt_solver* solver, const char* path) {
  return guarded(solver, [&](Solver& self) { self.save_memory(path); });
}

pretilt_status pretilt_restore_memory(pretilt_solver* solver, const char* path) {
  return guarded(solver, [&](Solver& self) { self.restore_memory(path); });
}

pretilt_status pretilt_measure_stable_step(pretilt_solver* solver, double* seconds) {
  return guarded(solver, [&](Solver& self) {
    const double found = self.measure_stable_step();  // first, as the other ranks wait for it
    required(seconds, "seconds") = found;
  });
}

pretilt_status pretilt_set_equation_of_state(pretilt_solver* solver,
                                             pretilt_equation_of_state function, void* user) {
  return guarded(solver, [&](Solver& self) { self.set_equation_of_state({function, user}); });
}

pretilt_status pretilt_set_gas_table(pretilt_solver* solver, const pretilt_gas_table* table) {
  return guarded(solver, [&](Solver& self) { self.set_gas_table(table); });
}

pretilt_status pretilt_evaluate_gas(pretilt_solver* solver, const pretilt_gas* gas) {
  return guarded(solver, [&](Solver& self) {
    self.evaluate_gas(pretilt::read_struct(gas, "pretilt_gas", offsetof(pretilt_gas, energy)));
  });
}

pretilt_status pretilt_make_model(pretilt_solver* solver, pretilt_model* model) {
  return guarded(solver, [&](Solver& self) {
    constexpr std::size_t kLeast = offsetof(pretilt_model, mixing_length);
    pretilt::write_struct(self.make_model(pretilt::read_struct(model, "pretilt_model", kLeast)),
                          model, "pretilt_model", kLeast);
  });
}

pretilt_status pretilt_compute_images(pretilt_solver* solver, const pretilt_view* views,
                                      int64_t count) {
  return guarded(solver, [&](Solver& self) { self.compute_images(views, count); });
}

pretilt_status pretilt_compute_spectrum(pretilt_solver* solver, const pretilt_spectrum* spectrum) {
  return guarded(solver, [&](Solver& self) { self.compute_spectrum(spectrum); });
}

pretilt_status pretilt_describe_line_list(pretilt_solver* solver, const char* path, double centre,
                                          double shortest, double longest, const char** text) {
  return guarded(solver, [&](Solver& self) {
    pretilt::required(text, "text") =
        self.describe_line_list(path, centre, shortest, longest).c_str();
  });
}

pretilt_status pretilt_inspect(pretilt_solver* solver) {
  return guarded(solver, [](Solver& self) { self.inspect(); });
}

pretilt_status pretilt_get_number(pretilt_solver* solver, const char* name, double* value) {
  return guarded(solver, [&](Solver& self) {
    required(value, "value") = self.number(&required(name, "name"));
  });
}

pretilt_status pretilt_get_text(pretilt_solver* solver, const char* name, const char** text) {
  return guarded(solver, [&](Solver& self) {
    required(text, "text") = self.text(&required(name, "name")).c_str();
  });
}

pretilt_status pretilt_get_grid(pretilt_solver* solver, pretilt_grid* grid) {
  return guarded(solver, [&](Solver& self) {
    pretilt::write_struct(pretilt::public_grid(self.given_grid()), grid, "pretilt_grid",
                          kMinGridSize);
  });
}

pretilt_status pretilt_unit_factor(pretilt_solver* solver, const char* unit, const char* wanted,
                                   double* factor) {
  return guarded(solver, [&](Solver&) {
    const auto found = pretilt::unit_factor(&required(unit, "unit"), &required(wanted, "wanted"));
    if (!found) {
      pretilt::fail(PRETILT_ERROR_ARGUMENT, "the unit \"", pretilt::excerpt(unit),
                    "\" does not convert to \"", pretilt::excerpt(wanted), "\"");
    }
    required(factor, "factor") = *found;
  });
}

pretilt_status pretilt_set_progress(pretilt_solver* solver, pretilt_progress report, void* user) {
  return guarded(solver, [&](Solver& self) { self.set_progress(report, user); });
}

pretilt_status pretilt_agree(pretilt_solver* solver, pretilt_status status, const char* message) {
  return guarded(
      solver, [&](Solver& self) { self.comm().agree(status, message == nullptr ? "" : message); });
}

pretilt_status pretilt_require_same(pretilt_solver* solver, const char* what, const double* values,
                                    int64_t count) {
  return guarded(solver, [&](Solver& self) {
    if (count < 0 || count > pretilt::Communicator::kMaxCompared) {
      pretilt::fail(PRETILT_ERROR_ARGUMENT, "count is ", count, "; it must be from 0 to ",
                    pretilt::Communicator::kMaxCompared);
    }
    self.comm().require_same(&required(what, "what"),
                             {&required(values, "values"), static_cast<std::size_t>(count)});
  });
}

pretilt_status pretilt_set_transport(pretilt_solver* solver, const pretilt_transport* transport) {
  return guarded(solver, [&](Solver& self) {
    self.set_transport(
        pretilt::read_struct(transport, "pretilt_transport", offsetof(pretilt_transport, release)));
  });
}

pretilt_status pretilt_set_error(pretilt_solver* solver, pretilt_status status,
                                 const char* message) {
  if (solver != nullptr) solver->set_message(message == nullptr ? "" : message);
  return status;
}
