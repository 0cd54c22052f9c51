#include "cpu/sweep/pretilt_operator.hpp"

#include <cmath>
#include <numeric>

#include "cpu/sweep/sweep.hpp"

namespace pretilt {

PretiltOperator::PretiltOperator(CpuDomain& domain, const Accuracy& accuracy,
                                 std::shared_ptr<Workspace> workspace)
    : TransferOperator(domain),
      accuracy_(accuracy),
      spline_(domain),
      averages_(domain),
      bottom_(domain),
      workspace_(std::move(workspace)) {}

void PretiltOperator::set_extinction(const Medium& medium, const SweepOutputs& outputs) {
  TransferOperator::set_extinction(medium, outputs);
  directions_ = ray_directions(settings_, grid_.sides, medium.given.beam > 0);
  ordinary_ =
      medium.given.beam > 0 ? plan_->ray_layers() : plan_->layers_with(&SlabKinds::ordinary);
}

void PretiltOperator::sweep(const Medium& medium, Totals& totals, const Progress& progress) {
  prepare(medium, {}).finish();
  const auto nothing = [](Range) {};
  solve(medium, totals, {}, nothing, progress);
  collect(medium, totals);
}

// The spline is fitted for each source function, which a discontinuity of the extinction flattens.
CellTasks PretiltOperator::prepare(const Medium& medium, BandTurn turn) {
  const CellTaskCosts& costs = task_costs_.emplace(*plan_, ordinary_, domain_.split.z.parts, turn);
  balance_.emplace(domain_.split.z.parts, domain_.heating_migration(), plan_->ray_layers(),
                   plan_->costs(directions_), costs.during_sweep());
  footprint_ = footprint();
  bottom_.find(medium, *plan_, moments_);
  spline_.begin(medium, *plan_, ordinary_, footprint_);
  averages_.begin(medium, *plan_, footprint_);
  CellTasks tasks;
  for (const Range layers : domain_.own_chunks(domain_.max_threads)) {
    tasks.add(costs.spline(layers), [this, layers] { spline_.fit_and_send(layers); });
    tasks.add(costs.averages(layers), [this, layers] { averages_.find_and_send(layers); });
  }
  return tasks;
}

void PretiltOperator::solve(const Medium& medium, Totals& totals, CellTasks tasks,
                            const LayerWork& before_heating, const Progress& progress) {
  const Accumulator accumulator(domain_, medium, *plan_, totals);
  for (const Range layers : domain_.own_chunks(domain_.max_threads)) {
    tasks.add(task_costs_->adding(layers), [&, layers] {
      before_heating(layers);
      accumulator.add_diffusion(moments_, bottom_, layers);
    });
  }
  // A single z group has nothing to balance, and does its cell tasks while its halo travels.
  domain_.split.z.count() == 1 ? tasks.finish()
                               : tasks.do_ahead(task_costs_->head_start(domain_.grid.subdomain.z));
  totals.discontinuous_layers = std::max(
      totals.discontinuous_layers, medium.extremes().discontinuous_layers(ordinary_, kSlabTaps));
  const Deposits& deposits = workspace_->deposits;
  spline_.receive();
  averages_.receive();
  clear_deposits(totals.outputs);
  solve_all_tiles({domain_, medium, bottom_, deposits, totals}, tasks, progress);
  tasks.finish();
  workspace_->to_owners.send_to_owners(footprint_, deposits.heating, deposits.slots,
                                       domain_.threads);
  spline_.end();
  averages_.end();
}

void PretiltOperator::collect(const Medium& medium, Totals& totals) {
  const Accumulator accumulator(domain_, medium, *plan_, totals);
  accumulator.add_deposits(workspace_->deposits, footprint_, workspace_->to_owners);
  if (grid_.sides.any(Side::kVacuum)) accumulator.add_side_flux(workspace_->deposits);
  ++totals.bands;
}

std::vector<Planes*> PretiltOperator::deposits_for(const SweepOutputs& outputs) {
  Deposits& deposits = workspace_->deposits;
  std::vector<Planes*> needed{&deposits.heating};
  if (outputs.mean_intensity) needed.push_back(&deposits.mean_intensity);
  for (const std::size_t i : outputs.moments) needed.push_back(&deposits.moments[i]);
  if (grid_.sides.any(Side::kVacuum)) needed.push_back(&deposits.side_flux);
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
  workspace_->deposits.slots = domain_.slots_for(layers, domain_.max_threads);
  for (Planes* deposit : deposits_for(outputs)) {
    deposit->allocate(domain_.with_halo(workspace_->deposits.slots));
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
  workspace_->exchange.reserve(with_bottom * TileSolver::arrays_per_plane(outputs));
  // A beam has up to four images.
  const Index paths = (std::ssize(settings_.quadrature) + 4) * accuracy_.rays;
  domain_.comm.keep_free_bytes(
      std::min(paths, TileOrder::kPathsTogether + workspace_->exchange.tiles()) *
      RayPath::max_bytes(with_bottom));
  workspace_->to_owners.reserve(1);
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

void PretiltOperator::solve_all_tiles(const TileSolver& solver, CellTasks& tasks,
                                      const Progress& progress) {
  const Range mine = balance_->by_z_group()[domain_.split.z.mine];
  if (mine.empty()) return;
  const RayPaths paths{std::ssize(directions_) * accuracy_.rays,
                       [&](Index i) { return heating_path(i); }};
  workspace_->exchange.begin(balance_->by_z_group());
  if (domain_.comm.size() == 1) {
    sweep_alone(domain_, workspace_->exchange, solver, paths, progress);
  } else {
    sweep_in_batches(domain_, workspace_->exchange, solver, paths, mine, tasks, progress);
  }
  workspace_->exchange.end();
}

}  // namespace pretilt
