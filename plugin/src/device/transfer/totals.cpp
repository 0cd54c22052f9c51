#include "device/transfer/totals.hpp"

#include "scheme/plan/layer_rules.hpp"

namespace pretilt::device {

void Totals::send_rules(const TransferSettings& settings) {
  std::vector made_for{static_cast<double>(settings.accuracy), settings.thin_shortcut ? 1.0 : 0.0};
  for (const RayPair& pair : settings.quadrature)
    made_for.insert(made_for.end(), {pair.mu, pair.phi, pair.weight});
  if (made_for == rules_made_for_) return;
  rules_made_for_.clear();
  const Grid& grid = window_.domain.grid;
  const ThinGas thin_gas(grid, settings);
  const SecondMoments moments = second_moments(settings.quadrature);
  const std::vector<BoundRules> bounds = bound_rules(grid, settings.quadrature);
  std::vector<LayerRules> all(grid.nz);
  for (Index k = grid.subdomain.z.begin; k < grid.subdomain.z.end; ++k) {
    LayerRules& rules = all[k];
    rules.thickness = grid.thickness(k);
    rules.height = static_cast<float>(grid.thickness(k) / grid.unit());
    rules.to_next_centre = static_cast<float>(
        ((k + 1 < grid.nz ? grid.centre(k + 1) : grid.faces.back()) - grid.centre(k)) /
        grid.unit());
    rules.log_thin = thin_gas.log_extinction(k);
    rules.wave_number = highest_wave_number(grid, k);
    rules.fit = fit_weights(grid, k);
    rules.faces = conductances(grid, moments, k, 1, 1);
    for (const Moment& moment : kMoments) {
      if (moment.kind != Moment::kSecond)
        rules.falls[moment.kind][moment.axis] = face_pair(grid, moment, k);
    }
    rules.bound = bounds[k - grid.subdomain.z.begin];
    rules.bound.averaging.along_z = parabola_across(grid, k);
  }
  rules_ = uploaded_rules_.of(window_.stream, all);
  rules_made_for_ = std::move(made_for);
}

void Totals::prepare(const TransferRequest& request) {
  request_ = &request;
  send_rules(request.settings);
  window_.allocate(heating_);
  window_.allocate_map(top_flux);
  std::tie(own_heating.view, own_heating.extent) =
      std::pair(window_.own_part(heating_.view), window_.own());
  std::tie(whole_top_flux.view, whole_top_flux.extent) =
      std::pair(top_flux.view, window_.columns());
  if (request.outputs.mean_intensity) window_.allocate(mean_intensity_);
  if (request.total_source) window_.allocate(source_);
  for (const std::size_t i : request.outputs.moments) window_.allocate(moments_[i]);
}

void Totals::clear(bool is_inner_step) {
  outputs_ = is_inner_step ? SweepOutputs{} : request_->outputs;
  has_source_ = request_->total_source && !is_inner_step;
  for (const WindowField* field : of_rays()) window_.fill(*field, 0);
  window_.fill(top_flux, 0);
  if (has_source_) window_.fill(source_, 0);
}

std::vector<const WindowField*> Totals::of_rays() const {
  std::vector<const WindowField*> fields{&heating_};
  if (outputs_.mean_intensity) fields.push_back(&mean_intensity_);
  for (const std::size_t i : outputs_.moments) fields.push_back(&moments_[i]);
  return fields;
}

TotalsView Totals::view(double source_unit) const {
  const double length = window_.domain.grid.unit();
  TotalsView totals{heating_.floats(),
                    outputs_.mean_intensity ? mean_intensity_.floats() : nullptr,
                    has_source_ ? source_.floats() : nullptr,
                    static_cast<float>(4 * kPi * source_unit / length),
                    static_cast<float>(source_unit),
                    0,
                    {},
                    window_.stream.overflow()};
  for (const std::size_t i : outputs_.moments)
    totals.moments[totals.moment_count++] = {
        moments_[i].floats(), kMoments[i], kMoments[i].odd(),
        static_cast<float>(kMoments[i].unit(source_unit, length))};
  return totals;
}

// A second moment becomes the Eddington tensor. Without radiation, that is isotropic.
StoreField Totals::kernel_to_store(int output) const {
  const auto own = [this](const WindowField& field) { return window_.own_part(field.view); };
  if (output < PRETILT_FLUX_X)
    return {own(output == PRETILT_HEATING          ? heating_
                : output == PRETILT_MEAN_INTENSITY ? mean_intensity_
                                                   : source_),
            {}};
  const Moment& moment = kMoments[output - PRETILT_FLUX_X];
  return {own(moments_[output - PRETILT_FLUX_X]),
          {},
          moment.kind == Moment::kSecond ? own(mean_intensity_) : FieldView{},
          moment.axis == moment.second_axis ? 1.0F / 3 : 0};
}

}  // namespace pretilt::device
