#include "cpu/sweep/pretilt_operator.hpp"

#include <cmath>
#include <numeric>

#include "cpu/sweep/sweep.hpp"

namespace pretilt {
namespace {

// In an order in which paths that meet the same rows follow each other.
std::vector<RayDirection> directions_of(const TransferSettings& settings, const Medium& medium,
                                        Sides sides) {
  std::vector<RayDirection> directions;
  for (const RayPair& pair : settings.quadrature) directions.push_back({pair});
  for (const RayPair& from : with_mirror_images({settings.beam.from}, sides)) {
    if (medium.given.beam > 0) directions.push_back({from, /*is_beam=*/true});
  }
  std::stable_sort(directions.begin(), directions.end(),
                   [](const RayDirection& a, const RayDirection& b) {
                     return a.direction().y / a.mu < b.direction().y / b.mu;
                   });
  return directions;
}

}  // namespace

PretiltOperator::PretiltOperator(CpuDomain& domain, AccuracyLevel level)
    : TransferOperator(domain),
      accuracy_(Accuracy::of(level, domain.grid)),
      spline_(domain),
      averages_(domain),
      bottom_(domain),
      exchange_(domain) {}

void PretiltOperator::set_extinction(const Medium& medium, const SweepOutputs& outputs) {
  TransferOperator::set_extinction(medium, outputs);
  directions_ = directions_of(settings_, medium, grid_.sides);
  balance_.emplace(domain_.split.z.parts, domain_.heating_migration(), plan_->ray_layers(),
                   plan_->costs(directions_));
}

// The spline is fitted for each source function, which a discontinuity of the extinction flattens.
void PretiltOperator::sweep(const Medium& medium, Totals& totals, const SweepCallbacks& callbacks) {
  const Range ordinary =
      medium.given.beam > 0 ? plan_->ray_layers() : plan_->layers_with(&SlabKinds::ordinary);
  const Accumulator accumulator(domain_, medium, *plan_, totals);
  const RankBoxes reached = footprint();
  bottom_.find(medium, *plan_, moments_);
  accumulator.add_diffusion(moments_, bottom_);
  spline_.fit(medium, *plan_, ordinary, reached);
  averages_.find(medium, *plan_, reached);
  clear_deposits(totals.outputs);
  solve_all_tiles({domain_, medium, bottom_, deposits_, totals}, callbacks);
  accumulator.add_deposits(deposits_, reached);
  if (grid_.sides.any(Side::kVacuum)) accumulator.add_side_flux(deposits_);

  Index discontinuous = 0;
  for (Index k = ordinary.begin; k < ordinary.end; ++k)
    discontinuous += spline_.extremes().may_be_discontinuous(k, kSlabTaps) ? 1 : 0;
  totals.discontinuous_layers = std::max(totals.discontinuous_layers, discontinuous);
  ++totals.bands;
}

std::vector<Planes*> PretiltOperator::deposits_for(const SweepOutputs& outputs) {
  std::vector<Planes*> needed{&deposits_.heating};
  if (outputs.mean_intensity) needed.push_back(&deposits_.mean_intensity);
  for (const std::size_t i : outputs.moments) needed.push_back(&deposits_.moments[i]);
  if (grid_.sides.any(Side::kVacuum)) needed.push_back(&deposits_.side_flux);
  return needed;
}

// The rays of all directions are in their own columns at this height, to within a cell.
double PretiltOperator::middle_height() const {
  const Range layers = plan_->ray_layers();
  return grid_.centre(layers.begin + layers.size() / 2);
}

// The cells that each rank's slabs read and heat.
RankBoxes PretiltOperator::footprint() const {
  const Range layers = plan_->ray_layers();
  const double rise = std::max(middle_height() - grid_.faces[layers.begin],
                               grid_.faces[layers.end] - middle_height());
  Shift drift;
  for (const RayDirection& ray : directions_) {
    drift = {std::max(drift.x, rise * std::abs(ray.direction().x) / ray.mu / grid_.dx),
             std::max(drift.y, rise * std::abs(ray.direction().y) / ray.mu / grid_.dy)};
  }
  return domain_.ray_footprint(balance_->by_z_group(), drift.x + 1, drift.y + 1);
}

void PretiltOperator::clear_deposits(const SweepOutputs& outputs) {
  const Range layers = balance_->by_z_group()[domain_.split.z.mine];
  deposits_.slots = domain_.slots_for(layers, domain_.max_threads);
  for (Planes* deposit : deposits_for(outputs)) {
    deposit->allocate(domain_.with_halo(deposits_.slots));
    for_each_strip(domain_.threads, domain_.with_halo().y, layers,
                   [&](const Strip& strip) { deposit->fill(strip.rows, strip.layer, 0); });
  }
}

// This is enough for the worst plan, so that memory does not grow as the atmosphere changes.
void PretiltOperator::reserve(const SweepOutputs& outputs) {
  const Grid& grid = domain_.grid;
  const double lowest_mu =
      std::min(std::ranges::min(settings_.quadrature, {}, &RayPair::mu).mu, settings_.beam.from.mu);
  // Along the finer axis, whatever the azimuth offset becomes.
  const Direction longest = direction_toward(lowest_mu, grid.dx < grid.dy ? 0 : 90);
  std::vector<Index> planes(grid.nz);  // with an averaged slab, and an interface or the top
  for (Index k = 0; k < grid.nz; ++k) planes[k] = accuracy_.slabs(grid, longest, k) + 2;
  std::ranges::sort(planes, std::greater());
  planes.resize(std::min(grid.nz, domain_.heating_migration().max_layers + 2));
  // A side may come before any other plane.
  const Index with_bottom = std::accumulate(planes.begin(), planes.end(), Index{1}) *
                            (grid.sides.any(Side::kVacuum) ? 2 : 1);
  exchange_.reserve(with_bottom * TileSolver::arrays_per_plane(outputs));
  // A beam has up to four images.
  const Index paths = (std::ssize(settings_.quadrature) + 4) * accuracy_.rays;
  domain_.comm.keep_free_bytes(std::min(paths, TileOrder::kPathsTogether + exchange_.tiles()) *
                               RayPath::max_bytes(with_bottom));
  spline_.reserve();
  averages_.reserve();
  for (Planes* deposit : deposits_for(outputs))
    domain_.reserve_solved_layers(*deposit, domain_.max_threads);
}

// The paths are numbered by direction, and within it by the rays' place in their columns.
std::shared_ptr<RayPath> PretiltOperator::heating_path(Index index) const {
  const Grid& grid = domain_.grid;
  const Index direction = index / accuracy_.rays;
  const RayDirection& ray = directions_[direction];
  RayFamily family{ray.direction(), grid.faces.front(),
                   accuracy_.start(ray.direction(), static_cast<int>(index % accuracy_.rays))};
  // A shift by whole columns only renumbers the rays. This one makes the tiles of all directions
  // meet halfway up, so that they find more of the medium in cache, and pass between ranks less
  // often. Between mirrors, mirrored directions must get opposite shifts, whatever their rounding.
  const double run = (family.height - middle_height()) / ray.mu;
  const auto whole = [](double cells) { return std::round(snapped(2 * cells) / 2); };
  family.shift.x += whole(run * family.direction.x / grid.dx);
  family.shift.y += whole(run * family.direction.y / grid.dy);
  auto path = std::make_shared<RayPath>(grid, spline_, family, plan_->ray_layers(),
                                        balance_->layers(domain_.split.z.mine, direction),
                                        [&](Index layer, std::vector<SamplePlane>& planes) {
                                          plan_->add_planes(ray, layer, planes);
                                        });
  path->weight = ray.weight / accuracy_.rays;
  path->averages = &averages_;
  path->sqrt_ordinary = &spline_.sqrt_ordinary;
  path->is_beam = ray.is_beam;
  return path;
}

void PretiltOperator::solve_all_tiles(const TileSolver& solver, const SweepCallbacks& callbacks) {
  const Range mine = balance_->by_z_group()[domain_.split.z.mine];
  if (mine.empty()) return callbacks.medium_is_free();
  const RayPaths paths{std::ssize(directions_) * accuracy_.rays,
                       [&](Index i) { return heating_path(i); }};
  exchange_.begin(balance_->by_z_group());
  if (domain_.comm.size() == 1) {
    sweep_alone(domain_, exchange_, solver, paths, callbacks.progress);
  } else {
    sweep_in_batches(domain_, exchange_, solver, paths, mine, callbacks);
  }
  exchange_.end();
}

}  // namespace pretilt
