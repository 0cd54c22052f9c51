#include "cpu/operator.hpp"

namespace pretilt {

void Totals::allocate(const Domain& domain, const SweepOutputs& of) {
  heating.allocate(domain.grid.subdomain);
  if (of.mean_intensity) mean_intensity.allocate(domain.grid.subdomain);
  for (const std::size_t i : of.moments) moments[i].allocate(domain.grid.subdomain);
  top_flux.allocate(domain.map_with_halo(domain.grid.nz - 1));
  bottom_flux.allocate(domain.map_with_halo(0));
}

void Totals::clear(SweepOutputs of) {
  outputs = std::move(of);
  for (const Planes* map : {&top_flux, &bottom_flux}) map->fill(map->box().z.begin, 0);
  extra_bottom_flux = side_flux = 0;
  bands = discontinuous_layers = 0;
  finite = true;
}

void TransferOperator::set_geometry(const TransferSettings& settings, const SweepOutputs& outputs) {
  settings_ = settings;
  moments_ = second_moments(settings.quadrature);
  bound_rules_.clear();
  reserve(outputs);
}

void TransferOperator::set_extinction(const Medium& medium, const SweepOutputs& outputs) {
  plan_.emplace(grid_, medium.extremes(), settings_, medium.has_bottom_intensity,
                outputs.reach_vacuum());
}

const std::vector<BoundRules>& TransferOperator::bound_rules_for(const Medium& medium) {
  if (bound_rules_.empty()) bound_rules_ = bound_rules(grid_, settings_.quadrature);
  for (Index k = grid_.subdomain.z.begin; BoundRules & rules : bound_rules_) {
    rules.ray_weight = ray_weight(k);
    rules.averaging = plan_->averaging_rules(medium.extremes(), k);
    if (k++ == 0) rules.by_open_face[2][0] = medium.has_bottom_intensity ? rules.open_face : 0;
  }
  return bound_rules_;
}

// The methods without slabs take the source function at the centres.
TransferOperator::ThinLayer TransferOperator::thin_layer(const Medium& medium, Index layer) const {
  if (!settings_.has_slabs()) return {{.ordinary = true, .averaged = false}, {}};
  AveragingRules rules = plan_->averaging_rules(medium.extremes(), layer);
  rules.log_thin = plan_->thin_gas().log_extinction(layer);
  const SlabKinds kinds = slab_kinds(medium.extremes(), layer, rules.log_thin);
  rules.all_averaged = !kinds.ordinary;
  return {kinds, rules};
}

}  // namespace pretilt
