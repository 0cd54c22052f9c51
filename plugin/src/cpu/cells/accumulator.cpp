#include "cpu/cells/accumulator.hpp"

#include <cmath>
#include <numeric>
#include <utility>

namespace pretilt {
namespace {

// A sum to which threads add strip by strip, and whose bits do not depend on their order.
class StripSum {
 public:
  explicit StripSum(const Box& box) : box_(box), parts_(Strip::count_in(box.y) * box.z.size()) {}

  void add(const Strip& strip, double value) {
    parts_[strip.number * box_.z.size() + strip.layer - box_.z.begin] += value;
  }
  double total() const { return std::accumulate(parts_.begin(), parts_.end(), 0.0); }

 private:
  Box box_;
  std::vector<double> parts_;
};

}  // namespace

Sum Accumulator::sum_in(const Planes& total, const Strip& strip, double scale, bool begun) const {
  return {{total.at(total.box().x.begin, strip.rows.begin, strip.layer), total.pitch()},
          static_cast<float>(scale),
          begun || totals_.bands > 0};
}

double Accumulator::heating_unit() const {
  return 4 * kPi * medium_.source_unit / domain_.grid.unit();
}

double Accumulator::unit_of(const Moment& moment) const {
  return moment.unit(medium_.source_unit, domain_.grid.unit());
}

void Accumulator::add_diffusion_moment(std::size_t index, const SecondMoments& moments,
                                       const BottomBoundary& bottom, const Strip& strip) const {
  const Index layer = strip.layer;
  const Moment& moment = kMoments[index];
  const Box& box = domain_.grid.subdomain;
  const CellKernels& kernels = domain_.kernels->cells;
  const MediumPatch cells = medium_.patch(strip.rows, layer);
  const Planes& total = totals_.moments[index];
  const double scale = (1 - plan_.ray_weight(layer)) * unit_of(moment) *
                       std::array{moments.xx, moments.yy, moments.zz}[moment.axis];
  if (moment.kind == Moment::kSecond) {
    const bool diagonal = moment.axis == moment.second_axis;
    return kernels.add_source(cells, /*as_mean=*/true,
                              sum_in(total, strip, diagonal ? scale : 0, false));
  }
  kernels.add_diffusion_vector(cells, face_pair(domain_.grid, moment, layer),
                               sum_in(total, strip, scale, false));
  if (layer == 0 && moment.kind == Moment::kFlux && moment.axis == 2) {
    kernels.add_values(cells, bottom.gradient.at(box.x.begin, strip.rows.begin, 0),
                       sum_in(total, strip, scale / 2, true));
  }
}

void Accumulator::add_diffusion(const SecondMoments& moments, const BottomBoundary& bottom,
                                Range layers) const {
  const Grid& grid = domain_.grid;
  const CellKernels& kernels = domain_.kernels->cells;
  StripSum heating({grid.subdomain.x, grid.subdomain.y, layers});
  StripSum from_bottom = heating;
  domain_.for_each_strip(layers, [&](const Strip& strip) {
    const double weight = 1 - plan_.ray_weight(strip.layer);
    if (weight == 0) return;
    const MediumPatch cells = medium_.patch(strip.rows, strip.layer);
    const Conductances faces =
        conductances(grid, moments, strip.layer, weight, 1 - plan_.ray_weight(strip.layer + 1));
    heating.add(strip, kernels.add_diffusion(
                           cells, faces, sum_in(totals_.heating, strip, heating_unit(), false)));
    if (strip.layer == 0) {
      const double scale = heating_unit() * weight * moments.zz * grid.unit() / grid.thickness(0);
      const float* const gradient = bottom.gradient.at(grid.subdomain.x.begin, strip.rows.begin, 0);
      from_bottom.add(
          strip, kernels.add_values(cells, gradient, sum_in(totals_.heating, strip, scale, true)));
    }
    if (totals_.outputs.mean_intensity) {
      kernels.add_source(
          cells, /*as_mean=*/true,
          sum_in(totals_.mean_intensity, strip, weight * medium_.source_unit, false));
    }
    for (const std::size_t i : totals_.outputs.moments) {
      add_diffusion_moment(i, moments, bottom, strip);
    }
  });
  totals_.extra_bottom_flux += grid.thickness(0) * from_bottom.total();
  totals_.finite = totals_.finite && std::isfinite(heating.total());
}

void Accumulator::add_deposits(const Deposits& deposits, const RankBoxes& footprint,
                               Migration& migration) const {
  const Box& box = domain_.grid.subdomain;
  StripSum sum(box);
  const auto add_up = [&](const Planes& deposit, double unit, const Planes& total,
                          Reversed odd = {}) {
    const auto add_strip = [&](const Strip& strip) {
      const auto& [rows, k, number] = strip;
      if (k >= plan_.ray_layers().end && totals_.bands == 0) total.fill(rows, k, 0);
      if (!plan_.ray_layers().contains(k)) return;
      const float* const found = deposit.at(box.x.begin, rows.begin, deposits.slots.of(k));
      sum.add(strip, domain_.kernels->cells.add_values(
                         medium_.patch(rows, k), found,
                         sum_in(total, strip, unit, plan_.ray_weight(k) < 1)));
    };
    if (&deposit != &deposits.heating)
      migration.send_to_owners(footprint, deposit, deposits.slots, domain_.threads);
    migration.add_arrivals(
        domain_.threads, domain_.max_threads,
        [&](Range layers) { domain_.for_each_strip(layers, add_strip); }, odd);
    migration.end();
  };
  add_up(deposits.heating, heating_unit(), totals_.heating);
  if (totals_.outputs.mean_intensity) {
    add_up(deposits.mean_intensity, medium_.source_unit, totals_.mean_intensity);
  }
  for (const std::size_t i : totals_.outputs.moments) {
    add_up(deposits.moments[i], unit_of(kMoments[i]), totals_.moments[i], kMoments[i].odd());
  }
  totals_.finite = totals_.finite && std::isfinite(sum.total());
}

void Accumulator::add_side_flux(const Deposits& deposits) const {
  for (Index k = deposits.slots.kept.begin; k < deposits.slots.kept.end; ++k)
    totals_.side_flux +=
        static_cast<float>(4 * kPi * medium_.source_unit * sum_of_plane(deposits.side_flux, k));
  for (const auto& [map, outward] :
       {std::pair{&totals_.top_flux, 1.0}, {&totals_.bottom_flux, -1.0}}) {
    const RankBoxes boxes = domain_.ray_footprint(domain_.in_every_z_group(map->box().z.begin));
    for (const auto& [columns, rows, layer] : domain_.halo.in_vacuum(boxes)) {
      for (Index y = rows.begin; y < rows.end; ++y) {
        for (Index x = columns.begin; x < columns.end; ++x)
          totals_.side_flux += outward * std::exchange(*map->at(x, y, layer.begin), 0);
      }
    }
  }
}

}  // namespace pretilt
