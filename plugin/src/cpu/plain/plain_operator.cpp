#include "cpu/plain/plain_operator.hpp"

#include <map>

#include "cpu/plain/ray_solver.hpp"
#include "scheme/formal_solution.hpp"

namespace pretilt {

// One band's heating over 4 pi, with the fluxes over 4 pi in its ghost layers, its mean intensity,
// and its moments.
class PlainOperator::Sweep {
 public:
  Sweep(const PlainOperator& of, const Medium& medium, const SweepOutputs& outputs)
      : of_(of), grid_(of.grid_), medium_(medium) {
    for (const std::size_t index : outputs.moments) moments_.emplace(index, grid_);
    const ThinGas thin_gas(grid_, of.settings_);
    plain::for_cells(grid_, grid_.layers(), [&](Index i, Index j, Index k) {
      if (!thin_gas.is_averaged()) return;
      const AveragingRules rules{parabola_across(grid_, k), thin_gas.log_extinction(k), false,
                                 true};
      averaged_(i, j, k) = {averaged_gas(cells_.around(i, j, k), rules),
                            sqrt_ordinary_fraction(cells_.around(i, j, k), rules.log_thin)};
    });
    plain::for_cells(grid_, {0, 1},
                     [&](Index i, Index j, Index) { inflows_(i, j, 0) = inflow(i, j); });
  }

  void add_direction(const RayPair& pair, bool is_beam) {
    const Direction direction = pair.direction();
    const Accuracy& accuracy = of_.accuracy_;
    for (int ray = 0; ray < accuracy.rays; ++ray) {
      const plain::Rays rays{grid_, direction, grid_.faces[0], accuracy.start(direction, ray),
                             kSlabTaps};
      const plain::Crossings at =
          rays.cut([&](Index k) { return accuracy.slabs(grid_, direction, k); },
                   of_.plan_->ray_layers().begin);
      const std::set<Index> columns = columns_with_rays(grid_.along_x(), at, &plain::Crossing::x);
      for (const Index j : columns_with_rays(grid_.along_y(), at, &plain::Crossing::y)) {
        for (const Index i : columns) add_ray(rays, at, i, j, pair.weight / accuracy.rays, is_beam);
      }
    }
  }

  void add_diffusion(Index i, Index j, Index k) {
    const double weight = 1 - of_.ray_weight(k);
    if (weight == 0) return;
    const SecondMoments& second = of_.moments_;
    const auto at = cells_.around(i, j, k);
    const double from_below = k == 0 ? weight * second.zz * inflows_(i, j, 0).gradient : 0;
    heating_(i, j, -1) += from_below;
    heating_(i, j, k) +=
        diffusion_heating(at, conductances(grid_, second, k, weight, 1 - of_.ray_weight(k + 1))) +
        from_below * grid_.unit() / grid_.thickness(k);
    const double mean = source_of_cell(at, /*as_mean=*/true);
    mean_intensity_(i, j, k) += weight * mean;
    for (auto& [index, sum] : moments_) {
      const Moment& moment = kMoments[index];
      const double value = moment.kind != Moment::kSecond
                               ? diffusion_vector(at, face_pair(grid_, moment, k))
                           : moment.axis == moment.second_axis ? mean
                                                               : 0;
      sum(i, j, k) += weight * std::array{second.xx, second.yy, second.zz}[moment.axis] * value +
                      (moment.kind == Moment::kFlux && moment.axis == 2 ? from_below / 2 : 0);
    }
  }

  void add_to(Totals& totals) const {
    const auto add = [&](float* total, double value, bool begun) {
      *total = (begun ? *total : 0) + static_cast<float>(value * medium_.source_unit);
      totals.finite = totals.finite && std::isfinite(*total);
    };
    const bool begun = totals.bands++ > 0;
    totals.side_flux += static_cast<float>(4 * kPi * medium_.source_unit *
                                           (heating_.in_vacuum(grid_.nz) - heating_.in_vacuum(-1)));
    plain::for_cells(grid_, grid_.layers(), [&](Index i, Index j, Index k) {
      add(totals.heating.at(i, j, k), 4 * kPi * heating_(i, j, k) / grid_.unit(), begun);
      if (totals.outputs.mean_intensity)
        add(totals.mean_intensity.at(i, j, k), mean_intensity_(i, j, k), begun);
      for (const auto& [index, sum] : moments_) {
        add(totals.moments[index].at(i, j, k), sum(i, j, k) * kMoments[index].unit(1, grid_.unit()),
            begun);
      }
      if (k > 0) return;
      add(totals.bottom_flux.at(i, j, 0), 4 * kPi * heating_(i, j, -1), true);
      add(totals.top_flux.at(i, j, grid_.nz - 1), 4 * kPi * heating_(i, j, grid_.nz), true);
    });
  }

 private:
  struct AveragedCell {
    AveragedGas<double> gas{0, 0};
    double sqrt_ordinary = 1;
  };

  BottomInflow<double> inflow(Index i, Index j) const {
    if (const auto flux = medium_.given.bottom)
      return {1, *flux / (4 * kPi * of_.moments_.zz * medium_.source_unit)};
    if (!of_.settings_.diffusive_bottom) return {0, 0};
    double tau = 0;
    for (Index k = 0; k < grid_.nz; ++k)
      tau += extinction_from(cells_(i, j, k).chi) * grid_.thickness(k) / grid_.unit();
    return bottom_inflow(cells_.around(i, j, 0), lowest_faces(grid_), tau);
  }

  // A beam sees all of a cell's gas in its ordinary slabs.
  AveragedCell averaged_at(const plain::Crossing& at, Index i, Index j, bool is_beam) const {
    return is_beam ? AveragedCell{} : averaged_(i + at.x, j + at.y, at.layer);
  }

  Slab<double> slab_at(const plain::Crossing& at, Index i, Index j, bool is_beam) const {
    const AveragedCell cell = averaged_at(at, i, j, is_beam);
    if (at.is_averaged) return {std::sqrt(cell.gas.chi * at.length), cell.gas.source};
    const Logs<double> own = spline_(i + at.x, j + at.y, at.layer);
    Slab<double> slab =
        slab_from(plain::interpolate<kSlabTaps>(spline_, at.point, i, j), own.source, 0.0);
    slab.sqrt_tau *= own.chi > kLogTransparent ? cell.sqrt_ordinary * std::sqrt(at.length) : 0;
    return slab;
  }

  plain::RaySolution solve(double mu, const plain::Crossings& at, Index i, Index j,
                           bool is_beam) const {
    plain::Slabs slabs;
    for (const plain::Crossing& crossing : at) slabs.push_back(slab_at(crossing, i, j, is_beam));
    const LowerBoundary kind = of_.plan_->lower_boundary(medium_.given.bottom.has_value());
    if (is_beam) {
      return plain::solve_beam(slabs, medium_.given.beam / (4 * kPi * medium_.source_unit),
                               kind == LowerBoundary::kThickGas);
    }
    BottomInflow<double> below{0, 0};
    for_corners(at.front(), i, j, [&](Index x, Index y, double weight) {
      below.weight += weight * inflows_(x, y, 0).weight;
      below.gradient += weight * inflows_(x, y, 0).gradient;
    });
    const double entering = kind == LowerBoundary::kIntensity
                                ? read_map(grid_, medium_.bottom_intensity, at.front(), i, j)
                                : below.gradient;
    return solve_ray(
        at, slabs,
        lower_boundary(kind, static_cast<float>(mu), slabs[1], slabs[0].source, entering,
                       below.weight),
        medium_.has_top_intensity ? read_map(grid_, medium_.top_intensity, at.back(), i, j) : 0);
  }

  // Q / 4 pi is the sum over directions and slabs of w mu gain / dz, with the quadrature's weight
  // w.
  void add_ray(const plain::Rays& rays, const plain::Crossings& at, Index i, Index j, double w,
               bool is_beam) {
    const double mu = rays.direction.mu;
    const plain::RaySolution ray = solve(mu, at, i, j, is_beam);
    const auto ray_weight = [&](Index k) { return is_beam ? 1.0 : of_.ray_weight(k); };
    for (Index n = 1; n + 1 < std::ssize(at); ++n) {
      const plain::SlabSolution& slab = ray.slabs[n];
      const Index x = i + at[n].x;
      const Index y = j + at[n].y;
      const Index k = at[n].layer;
      const double per_volume = w * mu * grid_.unit() / grid_.thickness(k);
      const double weight = ray_weight(k) * per_volume;
      const double ordinary = std::pow(averaged_at(at[n], i, j, is_beam).sqrt_ordinary, 2);
      const double length = at[n].length * (at[n].is_averaged ? 1 - ordinary : ordinary);
      heating_(x, y, k) += weight * slab.gain;
      mean_intensity_(x, y, k) += weight * length * slab.u;
      const std::array by_kind{length * slab.v, slab.force, length * slab.u};
      const Reversed image{grid_.along_x().is_mirrored(x), grid_.along_y().is_mirrored(y)};
      for (auto& [index, sum] : moments_)
        sum(x, y, k) += kMoments[index].odd().sign_in(image) * weight *
                        kMoments[index].factor(rays.direction) * by_kind[kMoments[index].kind];
      // What the rays take over from the diffusion limit is lost by the layer below.
      const double taken = (ray_weight(at[n + 1].layer) - ray_weight(k)) * (slab.v - slab.gain / 2);
      if (taken == 0) continue;
      for_corners(rays.at(grid_.faces[k + 1], k), i, j, [&](Index column, Index row, double part) {
        heating_(column, row, k) -= part * per_volume * taken;
      });
    }
    for_corners(at.front(), i, j, [&](Index x, Index y, double part) {
      heating_(x, y, -1) += part * ray_weight(0) * w * mu * ray.bottom_v;
    });
    for_corners(at.back(), i, j, [&](Index x, Index y, double part) {
      heating_(x, y, grid_.nz) += part * w * mu * ray.top_v;
    });
  }

  const PlainOperator& of_;
  const Grid& grid_;
  const Medium& medium_;
  plain::LogCube cells_ = plain::cells_of(grid_, medium_);
  plain::LogCube spline_ = plain::fit_spline(cells_, {grid_, of_.settings_});
  plain::Cube<AveragedCell> averaged_{grid_};
  plain::Cube<BottomInflow<double>> inflows_{grid_};
  plain::Cube<double> heating_{grid_}, mean_intensity_{grid_};
  std::map<std::size_t, plain::Cube<double>> moments_;
};

void PlainOperator::sweep(const Medium& medium, Totals& totals, const Progress& progress) {
  Sweep sweep(*this, medium, totals.outputs);
  plain::for_cells(grid_, grid_.layers(),
                   [&](Index i, Index j, Index k) { sweep.add_diffusion(i, j, k); });
  double done = 0;
  for (const RayPair& pair : settings_.quadrature) {
    sweep.add_direction(pair, /*is_beam=*/false);
    progress(done += pair.weight);
  }
  for (const RayPair& from : with_mirror_images({settings_.beam.from}, grid_.sides)) {
    if (medium.given.beam > 0) sweep.add_direction(from, /*is_beam=*/true);
  }
  sweep.add_to(totals);
}

void PlainOperator::make_image(const Medium& medium, const View& view, const Progress& progress,
                               Image& image) {
  using namespace plain;
  const LogCube cells = cells_of(grid_, medium);
  const Crossings at = Rays{grid_, view.direction, view.height, {}, kNodeTaps}.cut(
      [&](Index k) { return accuracy_.steps(grid_, view.direction, k); });
  for_cells(grid_, {grid_.nz - 1, grid_.nz}, [&](Index i, Index j, Index top) {
    const auto node_at = [&](const Crossing& node) {
      const Logs<double> logs = interpolate<kNodeTaps>(cells, node.point, i, j);
      const bool has_gas = cells(i + node.x, j + node.y, node.layer).chi > kLogTransparent;
      return Slab<double>{has_gas ? exp2(logs.chi / 2) : 0, exp2(logs.source)};
    };
    LineOfSight<double> line{0, 0, 0};
    Slab<double> near = node_at(at.back());
    for (Index n = std::ssize(at) - 2; n >= 0; --n) {
      const Slab<double> far = node_at(at[n]);
      const double length = (at[n + 1].z - at[n].z) / view.direction.mu / grid_.unit();
      line.cross(segment_between(near, far, static_cast<float>(length)),
                 static_cast<float>(at[n + 1].z), static_cast<float>(at[n].z),
                 static_cast<float>(view.surface_tau));
      near = far;
    }
    line.add(medium.has_bottom_intensity
                 ? read_map(grid_, medium.bottom_intensity, at.front(), i, j)
                 : near.source);
    *image.intensity.at(i, j, top) = static_cast<float>(medium.source_unit * line.intensity);
    *image.surface_height.at(i, j, top) = static_cast<float>(line.height);
  });
  progress(1);
}

}  // namespace pretilt
