// One band's heating: plan, fetch the medium, sweep all directions, and collect the deposits.
#include <cmath>

#include "base/parallel.hpp"
#include "tilt/collect.hpp"
#include "tilt/pretilt_method.hpp"
#include "tilt/sweep.hpp"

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
      accuracy_(accuracy_of(level)),
      heating_routes_(domain.grid, domain.window().z, accuracy_.taps),
      image_routes_(domain.grid, domain.window().z, accuracy_.image_taps),
      relay_(domain),
      deposits_{domain.planes_on_window(), {}} {}

// Room for the worst plan, so that memory does not grow as the atmosphere changes.
void PretiltMethod::reserve_heating(const HeatingPlan& plan, const RayPass& pass,
                                    const Options& options, const Totals& totals) {
  const Grid& grid = domain_.grid;
  const Range layers = grid.block.z.widened(domain_.layers_on_loan()).within(grid.layers());
  const Index per_layer = pass.most_arrays_in_layer(plan.most_slabs(options.quadrature));
  constexpr Index kBoundaryStops = 4;
  relay_.reserve(per_layer * layers.size() + kBoundaryStops, /*round_trips=*/true);
  if (totals.wants_mean_intensity && deposits_.mean_intensity.box() != domain_.window()) {
    deposits_.mean_intensity = domain_.planes_on_window();
  }
}

// Routes are numbered by direction, and within it by the rays' place in their columns.
std::shared_ptr<Route> PretiltMethod::heating_route(const HeatingPlan& plan, const RayPass& pass,
                                                    const Quadrature& quadrature,
                                                    const Shares& shares, Index index) const {
  const int side = accuracy_.rays_per_side;
  const Index direction = index / side / side;
  const RayPair& pair = quadrature[direction];
  const Range mine = shares.layers(domain_.split.z.mine, direction);
  const auto place = [&](Index i) { return (static_cast<double>(i % side) + 0.5) / side - 0.5; };
  Line line{
      pair.direction(), domain_.grid.centres.back(), {place(index), place(index / side)}, side};
  // Whole columns renumber the rays. These make the tiles of all directions meet halfway up, so
  // that they find more of the medium in cache, and pass between ranks less often.
  const Range layers = plan.ray_layers();
  const double run =
      (line.height - domain_.grid.centre(layers.begin + layers.size() / 2)) / pair.mu;
  line.shift.x += std::round(run * line.direction.x / domain_.grid.dx);
  line.shift.y += std::round(run * line.direction.y / domain_.grid.dy);
  auto route = std::make_shared<Route>(heating_routes_.make(
      line, plan.ray_layers(), mine, [&](Index layer, std::vector<Stop>& stops) {
        plan.add_stops(line.direction, layer, stops);
      }));
  route->weight = pair.weight / (side * side);
  pass.prepare(*route);
  return route;
}

void PretiltMethod::sweep(const HeatingPlan& plan, const RayPass& pass,
                          const Quadrature& quadrature, const Shares& shares,
                          const LogsAreFree& logs_are_free) {
  const Range mine = shares.by_level()[domain_.split.z.mine];
  if (mine.empty()) return logs_are_free();
  const Routes routes{std::ssize(quadrature) * accuracy_.rays_per_side * accuracy_.rays_per_side,
                      [&](Index i) { return heating_route(plan, pass, quadrature, shares, i); }};
  relay_.begin(shares.by_level());
  if (domain_.team.size() == 1) {
    sweep_alone(domain_, relay_, pass, routes);
  } else {
    sweep_in_batches(domain_, relay_, pass, routes, mine, logs_are_free);
  }
  relay_.end();
}

void PretiltMethod::add_heating(Medium& medium, const Options& options, Totals& totals,
                                const LogsAreFree& logs_are_free) {
  const HeatingPlan plan(domain_.grid, medium, options, totals.wants_mean_intensity);
  const RayPass pass(domain_, medium, plan, deposits_, totals);
  if (totals.first_band) {
    domain_.team.together([&] { reserve_heating(plan, pass, options, totals); });
  }
  // The lower levels diffuse while the upper ones prepare their thin layers, and again while those
  // collect their deposits. By then the logs are gone, unless this is the last band.
  const Collector collector(domain_, medium, plan, totals);
  const SecondMoments moments = second_moments(options.quadrature);
  const Range deep = collector.deep_layers();
  const Range late{deep.begin, deep.begin + (totals.last_band ? deep.size() / 3 : 0)};
  collector.add_deep_layers(moments, {late.end, deep.end});
  const Quadrature quadrature = sorted_by_lean(options.quadrature);
  const Shares shares(domain_.split.z.parts, domain_.layers_on_loan(), plan.ray_layers(),
                      plan.costs(quadrature));
  medium.spread(shares.by_level(), accuracy_.taps, [&](Index k) { return plan.need(k); });

  // The lowest level also deposits on the layer below its rays.
  std::vector<Range> deposited = shares.by_level();
  for (Range& layers : deposited) {
    if (!layers.empty() && layers.begin == plan.ray_layers().begin && layers.begin > 0) {
      --layers.begin;
    }
  }
  const Index level = domain_.split.z.mine;
  const Range collected =
      domain_.grid.block.z.within({plan.ray_layers().begin - 1, plan.ray_layers().end});
  parallel_for(domain_.threads, domain_.window().z, [&](Index k) {
    if (!deposited[level].contains(k) && !collected.contains(k)) return;
    deposits_.exchange.fill(k, 0);
    if (totals.wants_mean_intensity) deposits_.mean_intensity.fill(k, 0);
  });

  sweep(plan, pass, quadrature, shares, logs_are_free);

  if (totals.wants_mean_intensity) {
    domain_.halo.fold(domain_.reach(shares.by_level()), {&deposits_.mean_intensity},
                      domain_.threads);
  }
  collector.add_deposits(deposits_, deposited);
  collector.add_deep_layers(moments, late);
  totals.rough_layers = std::max(totals.rough_layers, plan.rough_layers());
}

}  // namespace pretilt
