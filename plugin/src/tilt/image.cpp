// One view: lines of sight run down from the top, and their results return to their pixels.
#include "tilt/image_plan.hpp"
#include "tilt/journey.hpp"
#include "tilt/pretilt_method.hpp"

namespace pretilt {
namespace {

class SightPass {
 public:
  SightPass(const Domain& domain, const Medium& medium, const View& view)
      : domain_(domain), medium_(medium), view_(view) {}

  void go_down(const Bundle& bundle, Range stops) const {
    const Route& route = bundle.route();
    if (stops.end == std::ssize(route.stops) && !route.above) {
      std::fill_n(bundle.state(0), Bundle::kStateArrays * bundle.array_size(), 0.0F);
    }
    for (Index i = stops.end - 1; i >= stops.begin; --i) {
      if (look(bundle, route.stops[i])) break;
    }
  }

  // Each ray sits on the centre of its pixel, so depositing it copies it.
  void develop(const Bundle& bundle, const Image& image) const {
    const Stop& pixel = bundle.route().stops.front();
    const Sight sight = sight_of(bundle, pixel);
    const Index layer = domain_.grid.nz - 1;
    const auto copy = [&](const float* rays, double unit, const Planes& map) {
      domain_.kernels->rays.deposit(bundle.spreading(pixel, pixel.linear, unit, map.plane(layer)),
                                    rays);
    };
    copy(sight.intensity, medium_.source_unit, image.intensity);
    copy(sight.height, 1, image.surface_height);
  }

 private:
  static Sight sight_of(const Bundle& bundle, const Stop& stop) {
    return {bundle.state(0), bundle.state(1), bundle.state(2),
            bundle.state(3), bundle.state(4), bundle.rays(stop)};
  }

  // True once every line of sight is closed.
  bool look(const Bundle& bundle, const Stop& stop) const {
    const RayKernels& kernels = domain_.kernels->rays;
    const Sight sight = sight_of(bundle, stop);
    TileValues absorbing;
    TileValues emitting;
    if (stop.role == Role::kPixel) return true;
    if (stop.role == Role::kFloor) {
      const bool given = medium_.has_bottom_intensity && stop.layer == 0;
      if (given) bundle.sample_map(stop, medium_.bottom_intensity, emitting.data());
      kernels.see_through(sight, given ? emitting.data() : sight.source);
      return true;
    }
    kernels.sample(bundle.sampling(stop, medium_), absorbing.data(), emitting.data());
    const SightStep step{stop.slab.path, static_cast<float>(stop.z_before),
                         static_cast<float>(stop.z_after), static_cast<float>(view_.surface_tau)};
    return (stop.takes_logs ? kernels.see_smooth : kernels.see_rough)(sight, step, absorbing.data(),
                                                                      emitting.data());
  }

  const Domain& domain_;
  const Medium& medium_;
  const View& view_;
};

}  // namespace

void PretiltMethod::make_image(Medium& medium, const View& view, Image& image) {
  const ImagePlan plan(domain_.grid, medium, accuracy_, view);
  const std::vector<Range> shares =
      Shares(domain_.split.z.parts, domain_.layers_on_loan(), plan.layers(), plan.costs())
          .by_level();
  const Range mine = shares[domain_.split.z.mine];
  domain_.team.together([&] { relay_.reserve(0, /*round_trips=*/false); });
  medium.spread(shares, accuracy_.image_taps, [&](Index k) {
    using Need = Medium::Need;
    return plan.is_rough(k) ? Need{false, Need::kCentres} : Need{true, Need::kNone};
  });
  const Index top = domain_.grid.nz - 1;
  image.intensity.fill(top, 0);
  image.surface_height.fill(top, 0);

  if (!mine.empty()) {
    const auto route = std::make_shared<const Route>(image_routes_.make(
        {view.direction, view.height, {}}, plan.layers(), mine,
        [&](Index layer, std::vector<Stop>& stops) { plan.add_stops(layer, stops); }));
    const SightPass pass(domain_, medium, view);
    const Index tiles = domain_.tiling.tiles_per_rank();
    relay_.begin(shares);
    for (Index started = 0; started < tiles;) {
      const Batch batch = relay_.take(tiles - started);
      for (Bundle& bundle : batch) bundle.start(route, started++);
      Journey journey(relay_, batch, Way::kDown, Bundle::kStateArrays,
                      [&](Bundle& bundle, Range stops) { pass.go_down(bundle, stops); });
      while (journey.legs_left() > 0) journey.advance();
      for (const Bundle& bundle : batch) {
        if (!route->below) pass.develop(bundle, image);
      }
      relay_.release(batch);
      domain_.report_progress(static_cast<double>(started) / static_cast<double>(tiles));
    }
    relay_.end();
  }

  std::vector<Range> developing(shares.size());
  for (std::size_t level = 0; level < shares.size(); ++level) {
    if (shares[level].contains(plan.layers().begin)) developing[level] = {top, top + 1};
  }
  const Halo::Fields maps{&image.intensity, &image.surface_height};
  domain_.halo.fold(domain_.reach(developing), maps, domain_.threads);
  domain_.halo.fetch(domain_.own_columns(domain_.on_every_level(top)), maps, domain_.threads);
}

}  // namespace pretilt
