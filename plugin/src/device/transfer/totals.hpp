// The results of a pass, summed over its bands, and the rules of the layers that kernels find them
// by.
#pragma once

#include "device/domain/fields.hpp"

namespace pretilt::device {

class Totals {
 public:
  explicit Totals(const Window& window) : window_(window) {}

  // Takes the memory for this request, and sends the layers' rules.
  void prepare(const TransferRequest& request);
  // An inner step finds only the heating and the fluxes.
  void clear(bool is_inner_step);
  // The fields that rays add to in this pass.
  std::vector<const WindowField*> of_rays() const;
  TotalsView view(double source_unit) const;
  // For one of the C interface's outputs that lies on the cells.
  StoreField kernel_to_store(int output) const;

  const LayerRules* rules() const { return rules_; }

  WindowField top_flux;
  // The drivers' views of two of them. The second includes the halo, whose values have not been
  // added to their owners yet.
  DeviceField own_heating, whole_top_flux;

 private:
  void send_rules(const TransferSettings& settings);

  const Window& window_;
  const TransferRequest* request_ = nullptr;
  SweepOutputs outputs_;
  bool has_source_ = false;
  WindowField heating_, mean_intensity_, source_;
  std::array<WindowField, kMoments.size()> moments_;
  std::vector<double> rules_made_for_;
  Uploaded uploaded_rules_;
  const LayerRules* rules_ = nullptr;  // on the device
};

}  // namespace pretilt::device
