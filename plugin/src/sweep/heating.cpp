// One band's heating: plan, fetch the medium, sweep all directions, and collect the deposits.
#include <cmath>

#include "base/parallel.hpp"
#include "sweep/pretilt_method.hpp"
#include "sweep/sweep.hpp"

namespace pretilt {
namespace {

// So that routes which meet the same rows follow each other.
Quadrature sorted_by_lean(Quadrature quadrature) {
  std::stable_sort(quadrature.begin(), quadrature.end(), [](const RayPair& a, const RayPair& b) {
    return a.direction().y / a.mu < b.direction().y / b.mu;
  });
  return quadrature;
}

}  // namespace

PretiltMethod::PretiltMethod(Domain& domain, AccuracyLevel level)
    : domain_(domain),
      accuracy_(Accuracy::of(level, domain.grid)),
      spline_(domain),
      floor_(domain),
      exchange_(domain),
      deposits_{domain.planes_on_window(), {}} {}

// Room for the worst plan, so that memory does not grow as the atmosphere changes.
void PretiltMethod::reserve_heating(const HeatingWalk& walk, const Options& options,
                                    const Totals& totals) {
  const Grid& grid = domain_.grid;
  const Range layers = grid.block.z.widened(domain_.borrowed_layers()).within(grid.layers());
  const double lowest_mu = std::ranges::min(options.quadrature, {}, &RayPair::mu).mu;
  // Along the finer axis, whatever the azimuth offset becomes.
  const Direction longest = direction_toward(lowest_mu, grid.dx < grid.dy ? 0 : 90);
  Index stops = 1;  // the floor; each layer may end in a seam or the ceiling
  for (Index k = layers.begin; k < layers.end; ++k) stops += accuracy_.slabs(grid, longest, k) + 1;
  exchange_.reserve(stops * walk.arrays_per_stop(), /*round_trips=*/true);
  if (totals.wants_mean_intensity && deposits_.mean_intensity.box() != domain_.window()) {
    deposits_.mean_intensity = domain_.planes_on_window();
  }
}

// Routes are numbered by direction, and within it by the rays' place in their columns.
std::shared_ptr<Route> PretiltMethod::heating_route(const HeatingPlan& plan,
                                                    const Quadrature& quadrature,
                                                    const Shares& shares, Index index) const {
  const Grid& grid = domain_.grid;
  const Index direction = index / accuracy_.rays;
  const RayPair& pair = quadrature[direction];
  Line line{pair.direction(), grid.faces.front(),
            accuracy_.start(pair.direction(), static_cast<int>(index % accuracy_.rays))};
  // Whole columns renumber the rays. These make the tiles of all directions meet halfway up, so
  // that they find more of the medium in cache, and pass between ranks less often.
  const Range layers = plan.ray_layers();
  const double run = (line.height - grid.centre(layers.begin + layers.size() / 2)) / pair.mu;
  line.shift.x += std::round(run * line.direction.x / grid.dx);
  line.shift.y += std::round(run * line.direction.y / grid.dy);
  auto route = std::make_shared<Route>(
      grid, spline_, kSlabTaps, line, layers, shares.layers(domain_.split.z.mine, direction),
      [&](Index layer, std::vector<Stop>& stops) { plan.add_stops(line.direction, layer, stops); });
  route->weight = pair.weight / accuracy_.rays;
  return route;
}

void PretiltMethod::sweep(const HeatingPlan& plan, const HeatingWalk& walk,
                          const Quadrature& quadrature, const Shares& shares,
                          const LogsAreFree& logs_are_free) {
  const Range mine = shares.by_level()[domain_.split.z.mine];
  if (mine.empty()) return logs_are_free();
  const Routes routes{std::ssize(quadrature) * accuracy_.rays,
                      [&](Index i) { return heating_route(plan, quadrature, shares, i); }};
  exchange_.begin(shares.by_level());
  if (domain_.team.size() == 1) {
    sweep_alone(domain_, exchange_, walk, routes);
  } else {
    sweep_in_batches(domain_, exchange_, walk, routes, mine, logs_are_free);
  }
  exchange_.end();
}

void PretiltMethod::add_heating(Medium& medium, const Options& options, Totals& totals,
                                const LogsAreFree& logs_are_free) {
  const HeatingPlan plan(domain_.grid, medium, options, totals.wants_mean_intensity);
  const HeatingWalk walk(domain_, medium, plan, floor_, deposits_, totals);
  if (totals.first_band) domain_.team.together([&] { reserve_heating(walk, options, totals); });
  floor_.find(medium, plan);

  // The lower levels diffuse while the upper ones fit their splines, and again while those collect
  // their deposits. By then the logs are gone, unless this is the last band.
  const Collector collector(domain_, medium, plan, totals);
  const SecondMoments moments = second_moments(options.quadrature);
  const Range own = domain_.grid.block.z;
  const Range rays = plan.ray_layers();
  const Index late = totals.last_band ? own.within({0, rays.begin}).size() / 3 : 0;
  collector.add_diffusion(moments, floor_, {own.begin + late, own.end});

  const Quadrature quadrature = sorted_by_lean(options.quadrature);
  const Shares shares(domain_.split.z.parts, domain_.borrowed_layers(), rays,
                      plan.costs(quadrature));
  spline_.fit(medium, rays, shares.by_level());
  parallel_for(domain_.threads, domain_.window().z, [&](Index k) {
    if (!shares.by_level()[domain_.split.z.mine].contains(k) && !own.within(rays).contains(k)) {
      return;
    }
    deposits_.heating.fill(k, 0);
    if (totals.wants_mean_intensity) deposits_.mean_intensity.fill(k, 0);
  });

  sweep(plan, walk, quadrature, shares, logs_are_free);

  collector.add_deposits(deposits_, shares.by_level());
  collector.add_diffusion(moments, floor_, {own.begin, own.begin + late});
  Index rough = 0;
  for (Index k = rays.begin; k < rays.end; ++k) rough += spline_.may_be_rough(k, kSlabTaps) ? 1 : 0;
  totals.rough_layers = std::max(totals.rough_layers, rough);
}

}  // namespace pretilt
