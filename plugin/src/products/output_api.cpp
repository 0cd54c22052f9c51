#include "pretilt/pretilt_io.h"
#include "pretilt/pretilt_transport.h"
#include "products/draw_maps.hpp"
#include "products/observe/observe.hpp"
#include "products/series.hpp"
#include "products/table/make_table.hpp"

struct pretilt_output {
  pretilt::io::Series series;
};

namespace {

template <class Work>
pretilt_status reporting_to(pretilt_solver* solver, const Work& work) noexcept {
  if (solver == nullptr) return PRETILT_ERROR_ARGUMENT;
  const pretilt_status status = pretilt::catch_errors(
      work, [&](pretilt_status code, const char* text) { pretilt_set_error(solver, code, text); });
  return status == PRETILT_OK ? pretilt_set_error(solver, PRETILT_OK, "") : status;
}

pretilt_solver* solver_of(const pretilt_output* output) {
  return output == nullptr ? nullptr : output->series.solver().get();
}

}  // namespace

pretilt_status pretilt_output_create(pretilt_solver* solver, pretilt_output** output) {
  return reporting_to(solver, [&] {
    pretilt::required(output, "output") = nullptr;
    *output = new pretilt_output{pretilt::io::Series(solver)};
  });
}

void pretilt_output_destroy(pretilt_output* output) { delete output; }

pretilt_status pretilt_output_step(pretilt_output* output, int64_t step, double time,
                                   int32_t* wrote) {
  if (wrote != nullptr) *wrote = 0;
  return reporting_to(solver_of(output), [&] {
    if (output->series.step(step, time) && wrote != nullptr) *wrote = 1;
  });
}

pretilt_status pretilt_output_spectra_due(pretilt_output* output, int64_t step, double time,
                                          int32_t* due) {
  return reporting_to(solver_of(output), [&] {
    pretilt::required(due, "due") = 0;
    *due = output->series.are_spectra_due(step, time) ? 1 : 0;
  });
}

pretilt_status pretilt_output_write(pretilt_output* output, const char* path, int64_t step,
                                    double time) {
  return reporting_to(solver_of(output),
                      [&] { output->series.write(&pretilt::required(path, "path"), step, time); });
}

pretilt_status pretilt_observe_map(pretilt_solver* solver, const char* view,
                                   const pretilt_map* sharp, pretilt_map* seen) {
  return reporting_to(solver, [&] {
    const pretilt::FloatEnvironment environment;
    pretilt::io::observe_map(view, sharp, seen);
  });
}

pretilt_status pretilt_draw_maps(pretilt_solver* solver, const char* path,
                                 const pretilt_panel* panels, int64_t count, int64_t step,
                                 double time) {
  return reporting_to(solver, [&] {
    const pretilt::FloatEnvironment environment;
    pretilt::io::draw_maps(&pretilt::required(path, "path"), panels, count, {step, time});
  });
}

pretilt_status pretilt_make_table(pretilt_solver* solver, const char* request,
                                  const pretilt_star* model, const pretilt_star* check,
                                  pretilt_progress report, void* user) {
  return reporting_to(solver, [&] {
    const pretilt::FloatEnvironment environment;
    pretilt::io::make_table(pretilt::io::SolverRef(solver), &pretilt::required(request, "request"),
                            pretilt::required(model, "model"), check, [&](double fraction) {
                              if (report != nullptr) pretilt::call_host(report, fraction, user);
                            });
  });
}

const char* pretilt_output_files(const pretilt_output* output) {
  return output == nullptr ? "" : output->series.written().c_str();
}

const char* pretilt_output_findings(const pretilt_output* output) {
  return output == nullptr ? "" : output->series.new_findings().c_str();
}

const char* pretilt_output_notes(const pretilt_output* output) {
  return output == nullptr ? "" : output->series.notes().c_str();
}
