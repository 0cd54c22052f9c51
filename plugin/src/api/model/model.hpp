// A finished model: its columns, the box that it suggests, and its file.
#pragma once

#include "api/model/equilibrium.hpp"
#include "support/base/json.hpp"

namespace pretilt {

// Fills in the defaults. Throws for what no star has.
pretilt_model checked_model_request(pretilt_model request);

class Model {
 public:
  Model(const pretilt_model& request, const Envelope& envelope, const ModelTransfer& transfer);

  const ModelLayers& layers() const { return layers_; }
  void add_warning(const std::string& line) { warnings_ += line + '\n'; }
  // It points into this object.
  pretilt_model described() const;
  // `options` are those that the model depends on.
  std::string as_text(const Json& options) const;

 private:
  void suggest_box(const StarParameters& star);

  pretilt_model numbers_;
  ModelLayers layers_;
  std::vector<std::vector<double>> columns_;
  std::string warnings_;
};

// Where the model is outside what the method describes, with a line for each reason.
std::string model_warnings(const Envelope& envelope, const ModelLayers& layers,
                           const ModelRadiation& radiation);

}  // namespace pretilt
