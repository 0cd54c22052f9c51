// The start that all computations share, and the calls for the heating.
#include "api/solver/solver.hpp"

namespace pretilt {

// Runs the check on every rank, and makes sure that all ranks were asked for the same thing.
// Otherwise they would wait for messages that never come.
Solver::Agreement Solver::compare_ranks(const std::function<void(Fingerprint&)>& check) {
  constexpr std::array kCompared{"options", "gas tables", "opacity tables", "grids",
                                 "fields, views or calls"};
  std::array<double, kCompared.size()> highest{};
  std::array<double, kCompared.size()> minus_lowest{};
  std::array<double, 3> needs{};
  auto& [max_threads, lacks_workspace, blocks_are_unprepared] = needs;
  const auto check_this_rank = [&] {
    comm_.require_free_memory();
    given_grid();
    const Grid& grid = setup_.grid;
    Fingerprint box;
    box.add(grid.columns()).add(static_cast<double>(grid.nx)).add(grid.dx).add(grid.dy);
    box.add(grid.centres).add(grid.faces).add((grid.open_x ? 1 : 0) + (grid.open_y ? 2 : 0));
    Fingerprint request;
    setup_.bindings.add_to(request);
    check(request);
    highest = {setup_.options.fingerprint, setup_.gas_table ? setup_.gas_table->fingerprint() : 0,
               opacities_.fingerprint(), box.value(), request.value()};
    std::ranges::transform(highest, minus_lowest.begin(), std::negate());
    needs = {static_cast<double>(threads()), workspace_ ? 0.0 : 1.0,
             setup_.blocks && setup_.blocks->is_unprepared(setup_.bindings, threads()) ? 1.0 : 0.0};
  };
  comm_.max_after(check_this_rank, {highest, minus_lowest, needs});
  for (std::size_t i = 0; i < kCompared.size(); ++i) {
    if (highest[i] != -minus_lowest[i])
      fail(PRETILT_ERROR_COMMUNICATION, "the ranks were given different ", kCompared[i]);
  }
  if (lacks_workspace != 0) drop_workspace();  // the ranks make theirs together
  return {static_cast<int>(max_threads), blocks_are_unprepared != 0};
}

// Blocks are joined on the CPU, so their arrays do not choose the device.
bool Solver::wants_device() const {
  const DeviceChoice choice = setup_.options.device;
  return choice == DeviceChoice::kAuto ? setup_.bindings.has_device_arrays()
                                       : choice != DeviceChoice::kCpu;
}

// Only what the call reads or writes is copied from the device.
HostArray Solver::array_for_cpu(int field, const HostArray& array, Inputs inputs, Work work) {
  const bool is_used = is_output(field) ? work == Work::kHeating : is_read(field, inputs);
  if (!is_used || !array.storage().is_on_device) return array;
  device_.begin(setup_.options, threads());
  return device_.for_cpu(array, is_output(field));
}

Call Solver::make_call(Inputs inputs, Work work) {
  const Options& options = setup_.options;
  const bool is_on_device = work == Work::kHeating && wants_device() && reason_for_cpu() == nullptr;
  if (is_on_device) device_.begin(options, threads());
  Bindings bindings = setup_.bindings.replaced_by([&](int field, const HostArray& array) {
    if (!is_on_device) return array_for_cpu(field, array, inputs, work);
    if (is_output(field) || is_read(field, inputs)) device_.prepare(array, is_output(field));
    return array;
  });
  derived_gas_.begin(threads(), *options.kernels);
  DerivedGasOps& derived = is_on_device ? device_.derived_gas() : derived_gas_;
  opacities_.derive_with(derived);
  opacities_.trim();
  const GasTable* const table = inputs == Inputs::kNone ? nullptr : real_gas();
  if (table != nullptr) {
    bindings = bindings.with_real_gas(*table, derived);
  } else if (options.ideal_gas && inputs != Inputs::kNone) {
    bindings = bindings.with_ideal_gas(*options.ideal_gas, derived);
  }
  Bindings solved = bindings.as_solved_on(setup_.grid);
  return {
      options, setup_.grid,     std::move(bindings), std::move(solved), setup_.equation_of_state,
      table,   setup_.progress, setup_.revision,     is_on_device};
}

void Solver::bring_in_blocks(Inputs inputs, Work work) {
  const auto check = [&](Fingerprint& of) {
    of.add("blocks").add(static_cast<double>(inputs));
    if (!setup_.blocks->has_device_arrays(setup_.bindings)) return;
    setup_.blocks->replace_arrays(setup_.bindings, [&](int field, const HostArray& array) {
      return array_for_cpu(field, array, inputs, work);
    });
  };
  const bool must_prepare = compare_ranks(std::cref(check)).blocks_are_unprepared;
  setup_.blocks->bring_in(setup_.bindings, inputs, must_prepare, setup_.options.kernels->host,
                          threads());
}

Call Solver::agree_on_call(Inputs inputs, const BuildRequest& build, Work work) {
  const bool needs_workspace = work != Work::kInspection;
  if (needs_workspace) comm_.reset_traffic();
  // A request may read the gas, so the blocks are moved before it is built.
  if (setup_.blocks && inputs != Inputs::kNone) bring_in_blocks(inputs, work);
  std::optional<Call> call;
  const auto check = [&](Fingerprint& of) { build(call.emplace(make_call(inputs, work)), of); };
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
  const auto build = [&](const Call& call, Fingerprint& fingerprint) {
    fingerprint.add({static_cast<double>(kind), seconds,
                     call.equation_of_state.function == nullptr ? 0.0 : 1.0,
                     call.is_on_device ? 1.0 : 0.0});
    if (kind == HeatingCall::kAdvance) fingerprint.add(memory_.seconds_taken());
    comm_.keep_free_bytes(
        BandSurveys::bytes(static_cast<Index>(opacities_.bands(call.bindings)), call.grid.nz));
    return heating_request(call, opacities_, kind, seconds);
  };
  auto begun = begin(Inputs::kGas, build, Work::kHeating);
  if (!begun.first.is_on_device) return begun;
  const Options& options = setup_.options;
  const bool is_direct = options.sends_device_memory.value_or(
      options.device != DeviceChoice::kEmulated && comm_.takes_device_memory());
  comm_.share_errors([&] { workspace_->use_device(device_.session(), is_direct); });
  return begun;
}

void Solver::compute_heating(HeatingCall kind, double seconds) {
  if (kind == HeatingCall::kAdvance) memory_.begin_attempt();
  const auto [call, request] = begin_heating(kind, seconds);
  results_.figures = workspace_->heating_on(call.is_on_device).compute(request, memory_);
  results_.was_on_device = call.is_on_device;
  if (setup_.blocks) setup_.blocks->send_out(setup_.bindings, threads());
  device_.copy_back();
}

double Solver::measure_stable_step() {
  const auto [call, request] = begin_heating(HeatingCall::kStableStep, 0);
  return workspace_->heating_on(call.is_on_device).measure_stable_step(request, memory_);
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
  agree_on_call(Inputs::kNone, std::cref(check), Work::kOnCpu);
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
