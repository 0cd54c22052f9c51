#include "device/transfer/transfer.hpp"

namespace pretilt::device {

void Transfer::prepare(const TransferRequest& request) {
  request_ = &request;
  pass_ = {};
  gas_.forget_heating();
  totals_.prepare(request);
  for (const BandSource& band : request.bands) medium_.prepare(band);
  if (request.depth_band) {
    medium_.prepare(*request.depth_band);
    fields_.reserve(optical_depth_);
  }
  window_.allocate(spline_, Pair{kLogTransparent, -kLogSourceRange});
  window_.allocate(averages_, Pair{0, 0});
  window_.allocate(sqrt_ordinary_);
  window_.allocate_map(inflow_weight_);
  window_.allocate_map(inflow_gradient_);
  plans_.reserve(stream_, domain_.grid.nz * Index{sizeof(LayerPlan)});
  rays_.prepare(request.settings, request.outputs.reach_vacuum());
  if (request.thermodynamics) rates_.allocate();
}

void Transfer::begin_pass(const TransferRequest& request, SweepPass pass, const LocalWork& first) {
  surveyed_ = domain_.comm.size() > 1 ? std::ssize(request.bands) : 0;
  surveys_ = {surveyed_, domain_.grid.nz};
  const auto begin = [&] {
    first.run();
    pass_ = pass;
    bands_added_ = discontinuous_layers_ = medium_.clamped_cells = 0;
    totals_.clear(pass.is_inner_step);
    stream_.launch({rays_.slots().x, rays_.slots().y, 2}, AssignField{rays_.bottom_flux(), {}});
    // From the last to the first, which then stays in the medium.
    for (Index band = surveyed_ - 1; band >= 0; --band)
      medium_.survey(request.bands[band], read(request.bands[band]), surveys_[band]);
  };
  surveys_.reduce_after({std::cref(begin), first.maxima}, request.bands, domain_.comm);
}

std::vector<Tally> Transfer::read(const BandSource& band) {
  return medium_.read(band, request_->settings, gas_.view(),
                      pass_.bounds_rates ? spline_.pairs() : nullptr);
}

void Transfer::load_alone(const BandSource& band) {
  BandSurveys found(1, domain_.grid.nz);
  found.reduce_after({[&] { medium_.survey(band, read(band), found[0]); }}, {&band, 1},
                     domain_.comm);
  medium_.finish(band, found[0]);
}

bool Transfer::load(Index band) {
  band_ = &request_->bands[band];
  if (band >= surveyed_) {
    load_alone(*band_);
  } else {
    if (band > 0) read(*band_);
    medium_.finish(*band_, surveys_[band]);
  }
  return false;
}

CellsView Transfer::cells_for(const HeatingPlan& plan, const Extremes* spline) {
  std::vector<LayerPlan> plans;
  for (Index k = 0; k < domain_.grid.nz; ++k) {
    const AveragingRules rules = plan.averaging_rules(medium_.extremes, k);
    plans.push_back({plan.ray_weight(k), rules.log_thin, rules.all_averaged,
                     rules.may_be_discontinuous,
                     spline == nullptr ? rules.may_be_discontinuous
                                       : spline->may_be_discontinuous(k, kSlabTaps)});
  }
  return {window_.view(), medium_.logs.pairs(), totals_.rules(), plans_.of(stream_, plans)};
}

RayMedium Transfer::find_bottom(const HeatingPlan& plan, const CellsView& cells) {
  const Grid& grid = domain_.grid;
  const std::optional<double> flux = band_->given.bottom;
  if (flux || !plan.has_diffusive_bottom()) {
    window_.fill(inflow_weight_, flux ? 1 : 0);
    window_.fill(inflow_gradient_,
                 static_cast<float>(flux.value_or(0) /
                                    (4 * kPi * second_moments(request_->settings.quadrature).zz *
                                     medium_.source_unit)));
  } else {
    const Extent columns{window_.own().x, window_.own().y};
    // Layers that diffuse are thick by themselves.
    const bool is_thick = plan.ray_weight(0) < 1;
    if (!is_thick) {
      stream_.launch(columns, FindColumnDepths{cells, window_.own().z, inflow_weight_.floats()});
      messenger_.add_to_owners({domain_.in_every_z_group(0), 0}, {inflow_weight_.view});
    }
    if (grid.subdomain.z.contains(0))
      stream_.launch(columns, FindBottomInflow{cells, lowest_faces(grid), is_thick,
                                               inflow_weight_.floats(), inflow_gradient_.floats()});
    if (plan.ray_weight(0) > 0)
      messenger_.fetch({domain_.in_every_z_group(0)}, {inflow_weight_.view, inflow_gradient_.view});
  }
  const LowerBoundary kind = plan.lower_boundary(flux.has_value());
  return {
      spline_.pairs(),
      averages_.pairs(),
      sqrt_ordinary_.floats(),
      kind,
      (kind == LowerBoundary::kIntensity ? medium_.bottom_intensity : inflow_gradient_).floats(),
      inflow_weight_.floats(),
      band_->top_intensity != nullptr ? medium_.top_intensity.floats() : nullptr,
      static_cast<float>(band_->given.beam / (4 * kPi * medium_.source_unit))};
}

Extremes Transfer::fit_spline(const HeatingPlan& plan, Range layers, const CellsView& cells) {
  const Box& box = domain_.grid.subdomain;
  const Range own = box.z.within(domain_.layers_around(layers, kSlabTaps / 2));
  stream_.launch(
      extent_of({box.x, box.y, own}),
      FitSpline{cells, fit_weights(), spline_.pairs(), sqrt_ordinary_.floats(),
                !plan.thin_gas().is_averaged(), static_cast<int>(own.begin - box.z.begin)});
  const std::vector<Range> held =
      domain_.layers_around(each_within(domain_.split.z.parts, layers), kSlabTaps / 2);
  medium_.fetch(spline_, {held});
  messenger_.fetch(
      {each_within(domain_.split.z.parts, layers.within(plan.layers_with(&SlabKinds::averaged)))},
      {sqrt_ordinary_.view});
  return medium_.extremes_held(spline_, held[domain_.split.z.mine]);
}

void Transfer::find_averages(const HeatingPlan& plan, const CellsView& cells) {
  const Box& box = domain_.grid.subdomain;
  const std::vector<Range> layers =
      each_within(domain_.split.z.parts, plan.layers_with(&SlabKinds::averaged));
  const Range own = layers[domain_.split.z.mine];
  stream_.launch(extent_of({box.x, box.y, own}),
                 FindAverages{cells, averages_.pairs(), static_cast<int>(own.begin - box.z.begin)});
  messenger_.fetch({layers}, {averages_.view, averages_.second()});
}

void Transfer::add_band(const Progress& progress) {
  const TransferSettings& settings = request_->settings;
  const bool has_bottom_intensity = band_->bottom_intensity != nullptr;
  medium_.fetch_neighbours();
  const HeatingPlan plan(domain_.grid, medium_.extremes, settings, has_bottom_intensity,
                         !pass_.is_inner_step && request_->outputs.reach_vacuum());
  const CellsView cells = cells_for(plan, nullptr);
  const TotalsView totals = totals_.view(medium_.source_unit);
  if (pass_.bounds_rates)
    stream_.launch(window_.own(),
                   AddToBound{cells, spline_.pairs(), rates_.view().bound, totals.heating_unit,
                              bands_added_ == 0, has_bottom_intensity});

  const RayMedium for_rays = find_bottom(plan, cells);
  const SecondMoments second = second_moments(settings.quadrature);
  stream_.launch(window_.own(),
                 AddDiffusion{cells,
                              totals,
                              {static_cast<float>(second.xx), static_cast<float>(second.yy),
                               static_cast<float>(second.zz)},
                              inflow_gradient_.floats(),
                              rays_.bottom_flux()});
  const Range ordinary =
      band_->given.beam > 0 ? plan.ray_layers() : plan.layers_with(&SlabKinds::ordinary);
  const Extremes spline = fit_spline(plan, ordinary, cells);
  find_averages(plan, cells);
  rays_.sweep({plan, for_rays, totals, totals_.rules(), cells_for(plan, &spline).plans,
               totals_.top_flux.floats()},
              progress);
  for (const WindowField* field : totals_.of_rays())
    messenger_.add_to_owners({each_within(domain_.split.z.parts, plan.ray_layers())},
                             {field->view});
  discontinuous_layers_ =
      std::max(discontinuous_layers_, medium_.extremes.discontinuous_layers(ordinary, kSlabTaps));
  ++bands_added_;
}

void Transfer::end_pass() {
  if (pass_.bounds_rates) stream_.launch(window_.own(), FinishBound{rates_.view().bound});
}

// One z group follows the other, from the top.
void Transfer::find_optical_depth(const BandSource& band) {
  load_alone(band);
  medium_.fetch_neighbours();
  const Range layers = domain_.grid.subdomain.z;
  const FieldView depth = fields_.reserve(optical_depth_);
  // Each thread reads its column's total from above before it writes that column.
  const FieldView from_above = layers.end < domain_.grid.nz ? depth : FieldView{};
  if (from_above) messenger_.pass_down(from_above, /*receives=*/true);
  stream_.launch({window_.own().x, window_.own().y},
                 FindOpticalDepth{{window_.view(), medium_.logs.pairs(), totals_.rules(), nullptr},
                                  window_.own().z,
                                  from_above,
                                  depth});
  if (layers.begin > 0) messenger_.pass_down(depth, /*receives=*/false);
}

TransferOps::Sums Transfer::sums() {
  const Extent slots = rays_.slots();
  const Extent columns = window_.columns();
  const std::vector<Tally> fluxes = stream_.tally_by_layer(
      {std::max(slots.x, columns.x), std::max(slots.y, columns.y), 3},
      SumMaps{{totals_.top_flux.view, rays_.bottom_flux(), rays_.side_flux()},
              {columns, slots, slots}});
  return {fluxes[0].sums[0],     fluxes[1].sums[0],     fluxes[2].sums[0],
          medium_.clamped_cells, discontinuous_layers_, !stream_.take_overflow()};
}

void Transfer::store(int output, const HostArray& array) {
  StoreField kernel{};
  if (output == PRETILT_FLUX_MAP) {
    const std::vector<Range> top = domain_.in_every_z_group(domain_.grid.nz - 1);
    messenger_.add_to_owners({top}, {totals_.top_flux.view});
    messenger_.fetch({top, 0}, {totals_.top_flux.view});
    kernel.from = window_.own_part(totals_.top_flux.view);
  } else if (output == PRETILT_OPTICAL_DEPTH) {
    kernel.from = fields_.reserve(optical_depth_);
  } else {
    kernel = totals_.kernel_to_store(output);
  }
  session_.staging.store(kernel, array);
}

}  // namespace pretilt::device
