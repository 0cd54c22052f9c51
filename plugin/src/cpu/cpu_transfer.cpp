#include "cpu/cpu_transfer.hpp"

#include "cpu/medium/optical_depth.hpp"
#include "cpu/plain/plain_operator.hpp"
#include "cpu/shortchar/classic_operator.hpp"
#include "cpu/sweep/pretilt_operator.hpp"

namespace pretilt {

TransferOperator& CpuTransfer::operator_for(MethodKind method, AccuracyLevel accuracy) {
  if (method != MethodKind::kPretilt && domain_.comm.size() > 1)
    fail(PRETILT_ERROR_UNSUPPORTED, "only the method \"pretilt\" runs on more than one rank");
  if (method != MethodKind::kPretilt && method != MethodKind::kPlain &&
      domain_.grid.sides != Sides{}) {
    fail(PRETILT_ERROR_UNSUPPORTED, "the method \"", kMethodNames[static_cast<int>(method)],
         "\" needs periodic sides");
  }
  if (std::exchange(accuracy_, accuracy) != accuracy) operators_.clear();
  std::unique_ptr<TransferOperator>& made = operators_[method];
  if (made) return *made;
  if (method == MethodKind::kPretilt) {
    made = std::make_unique<PretiltOperator>(domain_, accuracy);
  } else if (method == MethodKind::kPlain) {
    made = std::make_unique<PlainOperator>(domain_, accuracy);
  } else {
    made = std::make_unique<shortchar::ClassicOperator>(domain_, method);
  }
  return *made;
}

SweepOutputs CpuTransfer::for_scattering(SweepOutputs outputs) const {
  outputs.mean_intensity |=
      TransferOperator::gives_thin_gas_slabs(domain_.grid, request_->settings);
  return outputs;
}

void CpuTransfer::prepare(const TransferRequest& request) {
  const Box& box = domain_.grid.subdomain;
  request_ = &request;
  pass_ = {};
  operator_ = &operator_for(request.settings.method, request.settings.accuracy);
  operator_->set_geometry(
      request.settings, request.may_scatter() ? for_scattering(request.outputs) : request.outputs);
  totals.allocate(domain_, request.outputs);
  totals.clear({});
  if (request.may_scatter()) medium.epsilon.allocate(box);
  if (request.total_source) total_source_.allocate(box);
  if (request.depth_band) {
    optical_depth_.allocate(box);
    depth_from_above_.allocate({box.x, box.y, {0, 1}});
  }
  if (!request.thermodynamics) return;
  rate_bound_.allocate();
  medium.source_derivative.allocate(box);
  medium.extinction_derivative.allocate(box);
  if (request.may_scatter()) medium.absorption_derivative.allocate(box);
}

BandLoader CpuTransfer::loader() {
  BandLoader loader{domain_, gas, medium, request_->settings, pass_.bounds_rates};
  if (request_->thermodynamics)
    loader.copies_of = [this](const GasArrays& arrays) { return heated_gas_.present(arrays); };
  return loader;
}

void CpuTransfer::begin_pass(const TransferRequest& request, SweepPass pass,
                             const LocalWork& first) {
  Communicator& comm = domain_.comm;
  surveyed_ = comm.size() > 1 ? std::ssize(request.bands) : 0;
  read_ = 0;
  surveys_ = {surveyed_, domain_.grid.nz};
  const auto begin = [&] {
    first.run();
    pass_ = pass;
    totals.clear(pass.is_inner_step ? SweepOutputs{} : request.outputs);
    const bool has_depth_band = request.depth_band && !pass.is_inner_step;
    gas.begin(request.bands.size() > 1 || has_depth_band || request.may_scatter(),
              pass.is_inner_step ? std::nullopt : std::optional(request.revision));
    // From the last to the first, which then stays in the medium.
    for (Index band = surveyed_ - 1; band >= 0; --band)
      loader().survey(in_present_gas(request.bands[band]), surveys_[band], /*is_next=*/band == 0);
  };
  surveys_.reduce_after({std::cref(begin), first.maxima}, request.bands, comm);
}

BandSource CpuTransfer::in_present_gas(BandSource band) const {
  if (!pass_.is_inner_step) return band;
  for (GasArrays* arrays : {&band.gas, &band.absorbing.gas}) *arrays = heated_gas_.present(*arrays);
  return band;
}

void CpuTransfer::read(Index band) {
  if (band < surveyed_ && std::exchange(read_, band) != band)
    loader().read(in_present_gas(request_->bands[band]));
}

bool CpuTransfer::load(Index band) {
  loaded_ = band;
  const BandSource source = in_present_gas(request_->bands[band]);
  if (band >= surveyed_) return loader().load(source);
  read(band);
  return loader().finish(source, surveys_[band]);
}

TransferOperator& CpuTransfer::begin_band() {
  medium.fetch_neighbours();
  operator_->set_extinction(medium, totals.outputs);
  return *operator_;
}

void CpuTransfer::add_source_and_bound(const RateBound::Scatterers* scatterers) {
  if (pass_.bounds_rates)
    rate_bound_.add_band(medium, operator_->bound_rules_for(medium), scatterers);
  if (!request_->total_source || pass_.is_inner_step) return;
  parallel_for(domain_.threads, domain_.grid.subdomain.z, [&](Index k) {
    domain_.kernels->cells.add_source(medium.patch(k), /*as_mean=*/false,
                                      {{total_source_.plane(k), total_source_.pitch()},
                                       static_cast<float>(medium.source_unit),
                                       totals.bands > 0});
  });
}

void CpuTransfer::add_band(const Progress& progress) {
  begin_band();
  add_source_and_bound(nullptr);
  const auto read_next = [&] { read(loaded_ + 1); };
  operator_->sweep(medium, totals, {progress, std::cref(read_next)});
}

void CpuTransfer::end_pass() {
  if (pass_.bounds_rates) rate_bound_.finish();
}

void CpuTransfer::find_optical_depth(const BandSource& band) {
  const auto read = [&] { BandLoader{domain_, gas, medium, request_->settings}.read_logs(band); };
  band.table != nullptr&& gas.is_located_for(band) ? read() : domain_.comm.share_errors(read);
  vertical_optical_depth(domain_, medium, optical_depth_, depth_from_above_);
}

// The halo's columns count too, so that their values need not go to their owners first.
TransferOps::Sums CpuTransfer::sums() {
  return {sum_of_plane(totals.top_flux, domain_.grid.nz - 1),
          sum_of_plane(totals.bottom_flux, 0) + totals.extra_bottom_flux,
          totals.side_flux,
          gas.clamped_cells(),
          totals.discontinuous_layers,
          totals.finite};
}

// A second moment becomes the Eddington tensor. Without radiation, that is isotropic.
void CpuTransfer::store_moment(std::size_t index, const HostArray& array) const {
  const Planes& values = totals.moments[index];
  if (const Moment& moment = kMoments[index]; moment.kind == Moment::kSecond) {
    const float isotropic = moment.axis == moment.second_axis ? 1.0F / 3 : 0;
    parallel_for(domain_.threads, values.box().z, [&](Index k) {
      std::transform(
          values.plane(k), values.plane(k) + row_values(values), totals.mean_intensity.plane(k),
          values.plane(k),
          [=](float second, float mean) { return mean > 0 ? second / mean : isotropic; });
    });
  }
  array.write(values, domain_.threads);
}

void CpuTransfer::store(int output, const HostArray& array) {
  if (output >= PRETILT_FLUX_X) return store_moment(output - PRETILT_FLUX_X, array);
  if (output != PRETILT_FLUX_MAP) {
    return array.write(output == PRETILT_HEATING          ? totals.heating
                       : output == PRETILT_MEAN_INTENSITY ? totals.mean_intensity
                       : output == PRETILT_TOTAL_SOURCE   ? total_source_
                                                          : optical_depth_,
                       domain_.threads);
  }
  const Planes& flux = totals.top_flux;
  const std::vector<Range> top = domain_.in_every_z_group(domain_.grid.nz - 1);
  domain_.halo.add_to_owners(domain_.ray_footprint(top), {&flux}, domain_.threads);
  domain_.halo.fetch(domain_.owned_columns(top), {&flux}, domain_.threads);
  array.moved_to({array.cells().x, array.cells().y, flux.box().z}).write(flux, domain_.threads);
}

}  // namespace pretilt
