// The start that all computations share, and the calls for the heating.
#include "api/solver/solver.hpp"

namespace pretilt {

// Runs the check on every rank, and makes sure that all ranks were asked for the same thing.
// Otherwise they would wait for messages that never come.
Solver::Agreement Solver::compare_ranks(const std::function<void(Fingerprint&)>& check) {
  Fingerprint request;
  Fingerprint box;
  comm_.share_errors([&] {
    given_grid();
    const Grid& grid = setup_.grid;
    box.add(grid.columns()).add(static_cast<double>(grid.nx)).add(grid.dx).add(grid.dy);
    box.add(grid.centres).add(grid.faces).add((grid.open_x ? 1 : 0) + (grid.open_y ? 2 : 0));
    setup_.bindings.add_to(request);
    check(request);
  });
  const std::array<std::pair<const char*, double>, 5> shared{
      {{"options", setup_.options.fingerprint},
       {"gas tables", setup_.gas_table ? setup_.gas_table->fingerprint() : 0},
       {"opacity tables", opacities_.fingerprint()},
       {"grids", box.value()},
       {"fields, views or calls", request.value()}}};
  std::array<double, 2 * shared.size() + 3> extremes{static_cast<double>(threads()),
                                                     workspace_ ? 0.0 : 1.0};
  extremes.back() =
      setup_.blocks && setup_.blocks->is_unprepared(setup_.bindings, threads()) ? 1 : 0;
  for (std::size_t i = 0; i < shared.size(); ++i) {
    extremes[2 * i + 2] = shared[i].second;
    extremes[2 * i + 3] = -shared[i].second;
  }
  comm_.max(extremes);
  for (std::size_t i = 0; i < shared.size(); ++i) {
    if (extremes[2 * i + 2] != -extremes[2 * i + 3])
      fail(PRETILT_ERROR_COMMUNICATION, "the ranks were given different ", shared[i].first);
  }
  if (extremes[1] != 0) drop_workspace();  // the ranks make theirs together
  return {static_cast<int>(extremes[0]), extremes.back() != 0};
}

Call Solver::make_call(Inputs inputs) {
  const Options& options = setup_.options;
  derived_gas_.begin(threads(), *options.kernels);
  opacities_.trim();
  const GasTable* const table = inputs == Inputs::kNone ? nullptr : real_gas();
  Bindings bindings = table != nullptr ? setup_.bindings.with_real_gas(*table, derived_gas_)
                      : options.ideal_gas && inputs != Inputs::kNone
                          ? setup_.bindings.with_ideal_gas(*options.ideal_gas, derived_gas_)
                          : setup_.bindings;
  Bindings solved = bindings.as_solved_on(setup_.grid);
  return {
      options, setup_.grid,     std::move(bindings), std::move(solved), setup_.equation_of_state,
      table,   setup_.progress, setup_.revision};
}

Call Solver::agree_on_call(Inputs inputs, const BuildRequest& build, bool needs_workspace) {
  if (needs_workspace) comm_.reset_traffic();
  // A request may read the gas, so the blocks are moved before it is built.
  if (setup_.blocks && inputs != Inputs::kNone) {
    const auto move = [&](Fingerprint& of) { of.add("blocks").add(static_cast<double>(inputs)); };
    const bool must_prepare = compare_ranks(std::cref(move)).blocks_are_unprepared;
    setup_.blocks->bring_in(setup_.bindings, inputs, must_prepare, setup_.options.kernels->host,
                            threads());
  }
  std::optional<Call> call;
  const auto check = [&](Fingerprint& of) { build(call.emplace(make_call(inputs)), of); };
  const int max_threads = compare_ranks(std::cref(check)).max_threads;
  // The memory of time steps outlasts a change of the sides.
  if (needs_workspace && (!workspace_ || workspace_->sides != setup_.grid.sides)) {
    auto domain = std::make_unique<CpuDomain>(setup_.grid, comm_);
    std::unique_ptr<Workspace> made;
    comm_.share_errors([&] { made = std::make_unique<Workspace>(std::move(domain)); });
    workspace_ = std::move(made);
  }
  if (workspace_) {
    workspace_->domain->threads = threads();
    workspace_->domain->max_threads = max_threads;
    workspace_->domain->kernels = setup_.options.kernels;
  }
  return std::move(*call);  // NOLINT(bugprone-unchecked-optional-access)
}

std::pair<Call, HeatingRequest> Solver::begin_heating(HeatingCall kind, double seconds) {
  return begin(Inputs::kGas, [&](const Call& call, Fingerprint& fingerprint) {
    fingerprint.add({static_cast<double>(kind), seconds,
                     call.equation_of_state.function == nullptr ? 0.0 : 1.0});
    if (kind == HeatingCall::kAdvance) fingerprint.add(memory_.seconds_taken());
    return heating_request(call, opacities_, kind, seconds);
  });
}

void Solver::compute_heating(HeatingCall kind, double seconds) {
  if (kind == HeatingCall::kAdvance) memory_.begin_attempt();
  const auto [call, request] = begin_heating(kind, seconds);
  results_.figures = workspace_->heating.compute(request, memory_);
  if (setup_.blocks) setup_.blocks->send_out(setup_.bindings, threads());
}

double Solver::measure_stable_step() {
  const auto [call, request] = begin_heating(HeatingCall::kStableStep, 0);
  return workspace_->heating.measure_stable_step(request, memory_);
}

void Solver::set_step_taken(double seconds) {
  check_seconds("the step taken", seconds);
  memory_.set_step_taken(seconds);
}

void Solver::begin_memory_call(bool saves, const char* path) {
  const auto check = [&](const Call& call, Fingerprint& fingerprint) {
    if (saves) required(path, "path");
    fingerprint.add(saves ? "save" : "restore")
        .add({path == nullptr ? 0.0 : 1.0, memory_.seconds_taken()});
    require_known_sides(call.grid, "the heating");
  };
  agree_on_call(Inputs::kNone, std::cref(check), /*needs_workspace=*/true);
}

void Solver::save_memory(const char* path) {
  begin_memory_call(/*saves=*/true, path);
  workspace_->heating.save_memory(memory_, opacities_.table_bands(), path);
}

void Solver::restore_memory(const char* path) {
  begin_memory_call(/*saves=*/false, path);
  if (path == nullptr) return memory_.forget();
  workspace_->heating.restore_memory(memory_, opacities_.table_bands(), path);
}

}  // namespace pretilt
