#pragma once

#include <optional>

#include "api/inspect/scales.hpp"
#include "api/model/model.hpp"
#include "api/solver/block_fields.hpp"
#include "api/solver/device_link.hpp"
#include "api/solver/heating_request.hpp"
#include "api/solver/workspace.hpp"
#include "cpu/medium/derived_gas.hpp"

namespace pretilt {

// Everything behind one handle of the C ABI. It keeps what the host has set, the memory of time
// steps, and the latest results. Each computation builds a request from the first, and hands it to
// a driver.
class Solver {
 public:
  Solver();

  void set_grid(const pretilt_grid& given);
  void set_options(std::string_view json, std::string_view name);
  void set_transport(const pretilt_transport& transport);
  void set_progress(pretilt_progress report, void* user) { setup_.progress = {report, user}; }
  void set_equation_of_state(const HostEquationOfState& given) {
    setup_.equation_of_state = given;
    ++setup_.revision;
  }
  void set_stream(void* stream) { device_.set_stream(stream); }
  // Every call of the C interface ends with this.
  void end_call() noexcept { device_.end(); }
  // Null takes it away.
  void set_gas_table(const pretilt_gas_table* given);
  void bind(int field, int band, const pretilt_array* array);
  void set_blocks(const pretilt_block* given, Index count);
  void bind_blocks(int field, int band, const pretilt_array* arrays);
  void set_step_taken(double seconds);

  // These are collective. The host's arrays are written last, when nothing can fail any more.
  void compute_heating(HeatingCall kind, double seconds);
  double measure_stable_step();
  void compute_images(const pretilt_view* views, Index count);
  void compute_spectrum(const pretilt_spectrum* spectrum);
  void inspect();
  void save_memory(const char* path);
  // A null path forgets the memory.
  void restore_memory(const char* path);

  // These need no grid, and send no message.
  void evaluate_gas(const pretilt_gas& arrays);
  pretilt_model make_model(const pretilt_model& given);

  // As the host has given it, or as it was chosen for its blocks.
  const Grid& given_grid() const;
  // This rank's subdomain. Throws if the host has many blocks.
  const Box& only_block() const;
  Communicator& comm() { return comm_; }
  double number(std::string_view name) const;
  const std::string& text(std::string_view name);
  const std::string& describe_line_list(const char* path, double centre, double shortest,
                                        double longest);

 private:
  // What the host has set.
  struct Setup {
    Options options;
    std::optional<Grid> given_grid{};
    Grid grid{};  // as it is solved
    Bindings bindings{};
    std::unique_ptr<BlockFields> blocks{};
    HostEquationOfState equation_of_state{};
    std::optional<GasTable> gas_table{};
    Progress progress{};
    Index revision = 0;  // see TransferRequest
  };
  // What the host may ask about its earlier calls.
  struct Results {
    Figures figures;
    std::optional<inspect::Inspection> inspection;
    std::optional<inspect::SpectrumWindow> spectrum;
    std::vector<double> image_wavelengths;  // nm, of the continuum and of millimetre waves
    std::string response_notes;
    std::string text;
    bool was_on_device = false;  // the latest heating
    std::unique_ptr<Model> model;
  };

  // An inspection needs no workspace, and only the heating may run on a device.
  enum class Work { kInspection, kOnCpu, kHeating };

  // Collective. Returns the call with the request that build(call, fingerprint) makes of it. That
  // must add to the fingerprint what has to be the same on every rank. Unless the call only
  // inspects the gas, the workspace is ready afterwards.
  template <class Build>
  auto begin(Inputs inputs, const Build& build, Work work = Work::kOnCpu) {
    std::optional<std::invoke_result_t<Build, const Call&, Fingerprint&>> request;
    const auto keep = [&](const Call& call, Fingerprint& of) { request.emplace(build(call, of)); };
    // By reference, as nothing may be allocated before the ranks first agree.
    Call call = agree_on_call(inputs, std::cref(keep), work);
    return std::pair{std::move(call), std::move(*request)};
  }
  using BuildRequest = std::function<void(const Call&, Fingerprint&)>;
  Call agree_on_call(Inputs inputs, const BuildRequest& build, Work work);
  struct Agreement {
    int max_threads;
    bool blocks_are_unprepared;
  };
  Agreement compare_ranks(const std::function<void(Fingerprint&)>& check);
  Call make_call(Inputs inputs, Work work);
  bool wants_device() const;
  const char* reason_for_cpu() const {
    return pretilt::reason_for_cpu(setup_.options, setup_.bindings,
                                   setup_.equation_of_state.function != nullptr);
  }
  HostArray array_for_cpu(int field, const HostArray& array, Inputs inputs, Work work);
  RankLayout rank_layout();  // collective
  void bring_in_blocks(Inputs inputs, Work work);
  std::pair<Call, HeatingRequest> begin_heating(HeatingCall kind, double seconds);
  void begin_memory_call(bool saves, const char* path);

  // The host's table, or the built-in one if "real_gas" is set, or else null.
  const GasTable* real_gas();
  // That one, or else the ideal gas if it is set, or else the built-in one.
  const GasTable& any_gas();

  int threads() const;
  void adopt_grid(Grid grid);
  void drop_workspace();
  void require_gathering(bool gathers) const;

  Communicator comm_;
  Setup setup_;
  StepMemory memory_;
  Results results_;
  // These only save work: later calls would find the same without them.
  DeviceLink device_;
  CpuDerivedGas derived_gas_;
  Opacities opacities_;
  std::optional<GasTable> ideal_gas_;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace pretilt
