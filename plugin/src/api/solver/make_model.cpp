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

// In one column, directions that differ only in azimuth see the same, so one stands for them all.
Json without_azimuths(const Quadrature& quadrature) {
  std::map<float, double> weights;
  for (const RayPair& pair : quadrature) weights[static_cast<float>(pair.mu)] += pair.weight;
  Json directions = Json::array();
  for (const auto& [mu, weight] : weights)
    directions.push_back({{"mu", mu}, {"phi", 0}, {"weight", std::min(weight, 1.0)}});
  return directions;
}

// The arrays stay bound until the next model is set.
class ModelColumnSolver {
 public:
  explicit ModelColumnSolver(Solver& solver) : solver_(solver) {}

  void set(const ModelLayers& layers) {
    const std::vector<double> z = column_of(layers, &ModelLayer::z);
    pretilt_grid grid{};
    grid.nx = grid.ny = kWidth;
    grid.nz = std::ssize(z);
    grid.dx = grid.dy = 100 * (z.back() - z.front());  // so that rays stay in their columns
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
    const auto first_column = [&](int field) {
      return std::vector(fields_[field].begin(), fields_[field].begin() + std::ssize(layers));
    };
    return {first_column(PRETILT_FLUX_Z), first_column(PRETILT_HEATING),
            solver_.number("flux_top")};
  }

 private:
  // Equal columns. A single one is slower, as the sweep then makes many periodic copies of it.
  static constexpr Index kWidth = 4;

  void bind(int field, const std::vector<double>& values) {
    std::vector<double>& kept = fields_[field] = {};
    for (Index i = 0; i < kWidth * kWidth; ++i)
      kept.insert(kept.end(), values.begin(), values.end());
    const Index column = std::ssize(values) * Index{sizeof(double)};
    const pretilt_array array{sizeof(pretilt_array),
                              kept.data(),
                              PRETILT_FLOAT64,
                              column,
                              kWidth * column,
                              sizeof(double),
                              1};
    solver_.bind(field, 0, &array);
  }

  Solver& solver_;
  std::map<int, std::vector<double>> fields_;
};

}  // namespace

pretilt_model Solver::make_model(const pretilt_model& given) {
  const pretilt_model request = checked_model_request(given);
  if (request.path != nullptr) Draft(request.path).write("");  // fails before the work, if it must
  Json options = options_of_model(
      setup_.options, {"metallicity", "mixture", "abundances", "accuracy", "scattering", "simd"});
  options.update({{"threads", 1},
                  {"quadrature", without_azimuths(setup_.options.quadrature)},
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
  // The other findings are of a host's mistakes, which a model cannot have.
  for (const Json& finding : Json::parse(solver->text("report"))) {
    if (finding["kind"] == "table" || finding["kind"] == "scattering")
      model->add_warning(finding["text"]);
  }
  if (opacities_.table_bands() == 0) {
    constexpr double kCoolestKDwarf = 3900;
    model->add_warning(
        request.teff < kCoolestKDwarf
            ? "the built-in continuum lacks the molecules that make an M star opaque; give a table"
            : "the built-in continuum has no lines, so the model suits only a run with that "
              "opacity");
  } else if (!options_of_model(setup_.options, {"metallicity", "mixture", "abundances"}).empty()) {
    model->add_warning(
        "the composition changes the gas, but not the opacity table, which must have been made for "
        "it");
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
