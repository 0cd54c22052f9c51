#include "api/dispatch/dispatch.hpp"
#include "api/solver/solver.hpp"

namespace pretilt {
namespace {

// Collective. Ranks may differ, and the slowest sets the pace of all.
void check_instruction_set(const Options& options, Communicator& comm,
                           std::vector<inspect::Finding>& findings) {
  const bool has_vectors = available_kernels().size() > 1;
  std::array<double, 2> ranks{options.kernels->name == "scalar" ? 1.0 : 0.0,
                              has_vectors ? 0.0 : 1.0};
  comm.sum(ranks);
  const auto [scalar, without_vectors] = ranks;
  if (scalar == 0) return;
  findings.push_back(
      {"scalar", concat("pretilt runs without vector instructions",
                        comm.size() > 1 ? concat(" on ", static_cast<Index>(scalar), " of ",
                                                 comm.size(), " ranks")
                                        : "",
                        ", which is several times slower; ",
                        without_vectors > 0
                            ? "this build has none for the processor, which needs SSE4 or NEON"
                            : "the option \"simd\" asks for that")});
}

// Collective. It reads every cell, as a field may fill only a few.
inspect::Strongest find_strongest(const Bindings& bindings, const Box& block, Communicator& comm) {
  std::array<double, 3> greatest{};
  for (int field = PRETILT_VELOCITY_X; field <= PRETILT_MICROTURBULENCE; ++field) {
    const HostArray* const array = bindings.find(field);
    double& most = greatest[(field - PRETILT_VELOCITY_X) / 3];
    for (Index z = block.z.begin; array != nullptr && z < block.z.end; ++z) {
      for (Index y = block.y.begin; y < block.y.end; ++y) {
        for (Index x = block.x.begin; x < block.x.end; ++x)
          most = std::max(most, std::abs(array->value(x, y, z)));
      }
    }
  }
  comm.max(greatest);
  return {greatest[0], greatest[1], greatest[2]};
}

}  // namespace

void Solver::inspect() {
  results_.inspection.reset();
  const auto build = [&](const Call& call, Fingerprint& fingerprint) {
    fingerprint.add("inspect");
    const Bindings& bindings = call.host_bindings;
    const BandSource source = opacities_.source_to_inspect(bindings, call.options);
    inspect::Atmosphere atmosphere{
        .temperature = source.gas.temperature,
        .pressure = source.gas.pressure,
        .density = source.gas.density,
        .gas_law = source.table == nullptr ? nullptr : opacities_.gas_law(bindings),
        .table = source.table,
        .band = source.band,
        .cut = call.options.transition_region,
        .extinction = source.extinction,
        .source = source.source,
        .is_lit_from_below = source.bottom_intensity != nullptr};
    atmosphere.star_of_table = opacities_.star_of_table();
    atmosphere.has_albedo = bindings.bands(PRETILT_ALBEDO) > 0;
    if (atmosphere.is_gas()) atmosphere.built_in = &opacities_.at_500_nm(bindings, call.options);
    return atmosphere;
  };
  const auto [call, atmosphere] = begin(Inputs::kAlsoFlow, build, Work::kInspection);
  results_.inspection =
      inspect::inspect_atmosphere(atmosphere, as_given(setup_.grid), call.options, comm_);
  std::vector<inspect::Finding>& findings = results_.inspection->findings;
  inspect::check_composition(setup_.options, findings);
  std::vector<double> images = inspect::image_wavelengths_of_output(setup_.options);
  images.insert(images.end(), results_.image_wavelengths.begin(), results_.image_wavelengths.end());
  const bool has_electrons = call.host_bindings.find(PRETILT_ELECTRON_DENSITY) != nullptr;
  for (const double wavelength : images)
    inspect::check_image(wavelength, has_electrons, *results_.inspection);
  if (setup_.options.check_units) {
    inspect::check_fields(find_strongest(call.host_bindings, given_grid().subdomain, comm_),
                          findings);
  }
  std::vector<inspect::SpectrumWindow> windows = inspect::windows_of_output(setup_.options);
  if (results_.spectrum) windows.push_back(*results_.spectrum);
  for (const inspect::SpectrumWindow& window : windows) {
    if (setup_.options.check_units) inspect::check_window(window, findings);
    // A list that cannot be read is the spectrum's error.
    const LineFile* list = nullptr;
    if (!window.line_list.empty())
      catch_errors([&] { list = &opacities_.line_file(window.line_list, window.centre); },
                   [](auto, auto) {});
    inspect::check_line_cores(window, list, setup_.options.elements, *results_.inspection);
  }
  double is_wanted = wants_device() ? 1 : 0;
  if (reason_for_cpu() != nullptr) comm_.max({&is_wanted, 1});
  if (is_wanted != 0 && reason_for_cpu() != nullptr)
    findings.push_back({"device", concat("the heating is copied to the CPU and runs there, since ",
                                         reason_for_cpu())});
  check_instruction_set(setup_.options, comm_, findings);
}

}  // namespace pretilt
