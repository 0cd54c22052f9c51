// A model is made with a solver of its own, whose grid is the model's one column.
#include "api/solver/solver.hpp"
#include "support/base/atomic_file.hpp"

namespace pretilt {
namespace {

// The host's boundaries, beam and corona are no part of a star's mean structure.
Json options_of_model(const Options& options, std::initializer_list<const char*> keys) {
  const Json all = Json::parse(options.json);
  Json chosen = Json::object();
  for (const char* key : keys) {
    if (all.contains(key)) chosen[key] = all[key];
  }
  return chosen;
}

// The arrays stay bound until the next model is set.
class ModelColumnSolver {
 public:
  explicit ModelColumnSolver(Solver& solver) : solver_(solver) {}

  void set(const ModelLayers& layers) {
    const std::vector<double> z = column_of(layers, &ModelLayer::z);
    pretilt_grid grid{};
    grid.nx = grid.ny = 1;
    grid.nz = std::ssize(z);
    grid.dx = grid.dy = (z.back() - z.front()) / static_cast<double>(grid.nz - 1);
    grid.z = z.data();
    solver_.set_grid(grid);
    bind(PRETILT_TEMPERATURE,
         column_of(layers, [](const ModelLayer& at) { return at.gas.temperature; }));
    bind(PRETILT_PRESSURE, column_of(layers, [](const ModelLayer& at) { return at.gas.pressure; }));
    bind(PRETILT_DENSITY, column_of(layers, [](const ModelLayer& at) { return at.gas.density; }));
    bind(PRETILT_HEATING, z);
    bind(PRETILT_FLUX_Z, z);
  }

  ModelRadiation radiation_of(const ModelLayers& layers) {
    set(layers);
    solver_.compute_heating(HeatingCall::kHeating, 0);
    return {fields_[PRETILT_FLUX_Z], fields_[PRETILT_HEATING], solver_.number("flux_top")};
  }

 private:
  void bind(int field, std::vector<double> values) {
    std::vector<double>& kept = fields_[field] = std::move(values);
    constexpr Index kBytes = sizeof(double);
    const pretilt_array array{
        sizeof(pretilt_array), kept.data(), PRETILT_FLOAT64, kBytes, kBytes, kBytes, 1};
    solver_.bind(field, 0, &array);
  }

  Solver& solver_;
  std::map<int, std::vector<double>> fields_;
};

}  // namespace

pretilt_model Solver::make_model(const pretilt_model& given) {
  const pretilt_model request = checked_model_request(given);
  if (request.path != nullptr) Draft(request.path).write("");  // fails before the work, if it must
  Json options = options_of_model(setup_.options, {"metallicity", "mixture", "abundances",
                                                   "quadrature", "accuracy", "scattering", "simd"});
  options.update({{"threads", 1},
                  {"check_units", false},
                  {"scattering_tolerance", 1e-5},
                  {"most_sweeps", 1000}});
  const auto solver = std::make_unique<Solver>();
  solver->set_options(options.dump(), "the model's options");
  const Envelope envelope{{request.teff, std::pow(10.0, request.log_g), request.mixing_length},
                          any_gas(),
                          solver->opacities_.copy_table_of(opacities_)};
  ModelColumnSolver column(*solver);
  auto model = std::make_unique<Model>(request, envelope,
                                       std::bind_front(&ModelColumnSolver::radiation_of, &column));

  solver->inspect();
  model->add_warnings(solver->text("findings"));
  if (opacities_.table_bands() == 0) {
    model->add_warnings(
        "the built-in continuum has no lines, so the model suits only a run with that opacity\n");
  } else if (!options_of_model(setup_.options, {"metallicity", "mixture", "abundances"}).empty()) {
    model->add_warnings(
        "the composition changes the gas, but not the opacity table, which must have been made for "
        "it\n");
  }
  if (request.path != nullptr) {
    write_whole_file(request.path, model->as_text(options_of_model(
                                       setup_.options, {"metallicity", "mixture", "abundances",
                                                        "opacity_table", "opacity_law", "ideal_gas",
                                                        "quadrature", "accuracy", "scattering"})));
  }
  results_.model = std::move(model);
  return results_.model->described();
}

}  // namespace pretilt
