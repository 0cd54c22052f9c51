#include "api/model/model.hpp"

#include <iomanip>

namespace pretilt {
namespace {

constexpr int kModelFormatVersion = 1;

struct ModelColumn {
  const char* heading;
  const double* pretilt_model::*array;
  double (*of)(const ModelLayer&);
};

constexpr std::array<ModelColumn, 9> kModelColumns{{
    {"z[cm]", &pretilt_model::z, [](const ModelLayer& at) { return at.z; }},
    {"T[K]", &pretilt_model::temperature, [](const ModelLayer& at) { return at.gas.temperature; }},
    {"P[dyn/cm^2]", &pretilt_model::pressure, [](const ModelLayer& at) { return at.gas.pressure; }},
    {"rho[g/cm^3]", &pretilt_model::density, [](const ModelLayer& at) { return at.gas.density; }},
    {"energy", &pretilt_model::energy, [](const ModelLayer& at) { return at.gas.energy; }},
    {"entropy", &pretilt_model::entropy, [](const ModelLayer& at) { return at.gas.entropy; }},
    {"tau_ross", &pretilt_model::optical_depth,
     [](const ModelLayer& at) { return at.optical_depth; }},
    {"convective_flux", &pretilt_model::convective_flux,
     [](const ModelLayer& at) { return at.convection.flux; }},
    {"convective_velocity", &pretilt_model::convective_velocity,
     [](const ModelLayer& at) { return at.convection.velocity; }},
}};

void check_range(const char* name, double value, double lowest, double highest, const char* unit) {
  if (value >= lowest && value <= highest) return;
  fail(PRETILT_ERROR_ARGUMENT, "the model's ", name, " is ", value, "; it must be from ", lowest,
       " to ", highest, unit);
}

}  // namespace

pretilt_model checked_model_request(pretilt_model request) {
  if (request.mixing_length == 0) request.mixing_length = 1.8;
  if (request.depth == 0) request.depth = 6;
  check_range("effective temperature", request.teff, 1000, 1e5, " K");
  check_range("log g", request.log_g, -1, 9, ", as log10 of cm/s^2");
  check_range("mixing length", request.mixing_length, 0.1, 10, " pressure scale heights");
  check_range("depth", request.depth, 1, 30, " pressure scale heights");
  return request;
}

Model::Model(const pretilt_model& request, const Envelope& envelope, const ModelTransfer& transfer)
    : numbers_(request),
      layers_(
          envelope.integrate(hopf_function_in_equilibrium(envelope, transfer), 1, request.depth)) {
  for (const ModelColumn& column : kModelColumns) columns_.push_back(column_of(layers_, column.of));
  const ModelRadiation radiation = transfer(layers_);
  numbers_.layers = std::ssize(layers_);
  numbers_.base_entropy = layers_.front().gas.entropy;
  numbers_.flux = radiation.flux_top / envelope.star.flux();
  suggest_box(envelope.star);
  warnings_ = model_warnings(envelope, layers_, radiation);
}

// A granule is about ten pressure scale heights wide, and the box holds four side by side. Layers
// must resolve both the pressure and the steepest drop in temperature.
void Model::suggest_box(const StarParameters& star) {
  const std::vector<double> scale_heights = column_of(layers_, [&](const ModelLayer& at) {
    return at.gas.pressure / (at.gas.density * star.gravity);
  });
  numbers_.scale_height = at_optical_depth(layers_, scale_heights, 1);
  numbers_.box_bottom = layers_.front().z;
  numbers_.box_top =
      at_optical_depth(layers_, column_of(layers_, &ModelLayer::z), 10 * kTopOfModel);
  numbers_.box_width = 40 * numbers_.scale_height;
  numbers_.dx = numbers_.box_width / 128;
  numbers_.dz = numbers_.scale_height / 6;
  for (std::size_t k = 0; k < layers_.size(); ++k) {
    const double gradient = layers_[k].convection.gradient;
    if (gradient > 0) numbers_.dz = std::min(numbers_.dz, scale_heights[k] / gradient / 4);
  }
}

pretilt_model Model::described() const {
  pretilt_model model = numbers_;
  for (std::size_t i = 0; i < columns_.size(); ++i)
    model.*kModelColumns[i].array = columns_[i].data();
  model.warnings = warnings_.c_str();
  return model;
}

std::string Model::as_text(const Json& options) const {
  std::string text =
      concat("# A model by pretilt model, in cgs\n# format_version = ", kModelFormatVersion,
             "\n# options = ", options.dump(-1, ' ', false, Json::error_handler_t::replace), '\n');
  const pretilt_model& n = numbers_;
  for (const auto& [name, value] : {std::pair{"teff", n.teff},
                                    {"log_g", n.log_g},
                                    {"mixing_length", n.mixing_length},
                                    {"depth", n.depth},
                                    {"base_entropy", n.base_entropy},
                                    {"flux", n.flux},
                                    {"scale_height", n.scale_height},
                                    {"box_bottom", n.box_bottom},
                                    {"box_top", n.box_top},
                                    {"box_width", n.box_width},
                                    {"dx", n.dx},
                                    {"dz", n.dz}}) {
    text += concat("# ", name, " = ", std::setprecision(9), value, '\n');
  }
  std::istringstream warnings(warnings_);
  for (std::string line; std::getline(warnings, line);) text += "# warning: " + line + '\n';
  text += '#';
  for (const ModelColumn& column : kModelColumns)
    text += concat(' ', std::setw(15), column.heading);
  for (std::size_t k = 0; k < layers_.size(); ++k) {
    text += "\n ";
    for (const std::vector<double>& column : columns_)
      text += concat(std::scientific, std::setprecision(8), std::setw(16), column[k]);
  }
  return text + '\n';
}

}  // namespace pretilt
