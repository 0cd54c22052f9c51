#include "cpu/shortchar/classic_operator.hpp"

namespace pretilt::shortchar {
namespace {

// Above this optical depth heating is chi (J - S), and below it the flux divergence, as in MURaM
// (Voegler et al. 2005).
constexpr double kBlendDepth = 0.1;

// How much of the diffusion flux enters at the bottom: all in a thick box, none in a thin one.
double diffusion_weight(const Grid& grid, const Medium& medium) {
  double depth = 0;
  for (Index k = 0; k < grid.nz; ++k) {
    depth += std::exp2(medium.extremes().layers[k].min_chi) * grid.thickness(k) / grid.unit();
  }
  // A thin lowest layer under a thick cloud is still thin.
  depth = std::min(depth,
                   std::exp2(medium.extremes().layers[0].min_chi) * static_cast<double>(grid.nz));
  return std::clamp((depth - 1) / 2, 0.0, 1.0);
}

void add_to(const Planes& total, Index layer, const Plane& plane, double factor, bool add) {
  for (Index j = 0; j < plane.ny; ++j) {
    float* const row = total.at(0, j, layer);
    for (Index i = 0; i < plane.nx; ++i) {
      row[i] = (add ? row[i] : 0) + static_cast<float>(factor * plane(i, j));
    }
  }
}

}  // namespace

Interpolation ClassicOperator::interpolation() const {
  return kind_ == MethodKind::kLinearShort ? Interpolation::kLinear : Interpolation::kMonotoneCubic;
}

void ClassicOperator::load(const Medium& medium) {
  layers_.resize(grid_.nz);
  for (Index k = 0; k < grid_.nz; ++k) {
    const auto from_logs = [&](const Planes& logs, float lowest, double unit) {
      return make_plane(grid_.nx, grid_.ny, domain_.threads, [&](Index i, Index j) {
        const double log = *logs.at(i, j, k);
        return log > lowest ? unit * std::exp2(log) : 0;
      });
    };
    layers_[k] = {from_logs(medium.log_extinction, kLogTransparent, 1 / grid_.unit()),
                  from_logs(medium.log_source, -kLogSourceRange, medium.source_unit)};
  }
}

// Radiation enters at the centres of the end layers.
Plane ClassicOperator::entering(const Medium& medium, const Sweep& sweep,
                                double diffusion_weight) const {
  if (sweep.downward ? medium.has_top_intensity : medium.has_bottom_intensity) {
    const Planes& map = sweep.downward ? medium.top_intensity : medium.bottom_intensity;
    return make_plane(grid_.nx, grid_.ny, domain_.threads, [&](Index i, Index j) {
      return medium.source_unit * *map.at(i, j, sweep.first_layer());
    });
  }
  if (sweep.downward) return {grid_.nx, grid_.ny};
  const Plane flux = diffusion_term(sweep);
  return make_plane(grid_.nx, grid_.ny, domain_.threads, [&](Index i, Index j) {
    return layers_[0].source(i, j) + diffusion_weight * flux(i, j);
  });
}

std::vector<ClassicOperator::Moments> ClassicOperator::moments(const Medium& medium,
                                                               const Progress& progress) const {
  const Plane zero(grid_.nx, grid_.ny);
  std::vector<Moments> moments(grid_.nz, {zero, zero, zero, zero});
  double done = 0;
  for (const RayPair& pair : settings_.quadrature) {
    for (const bool downward : {false, true}) {
      const Sweep sweep{grid_, layers_, pair.direction(), downward, domain_.threads};
      const auto add = [&](Index k, const Plane& intensity) {
        const double signed_weight = (downward ? -0.5 : 0.5) * pair.weight;
        for (std::size_t at = 0; at < intensity.values.size(); ++at) {
          const double flux = signed_weight * intensity.values[at];
          moments[k].mean.values[at] += 0.5 * pair.weight * intensity.values[at];
          moments[k].flux_x.values[at] += flux * sweep.direction.x;
          moments[k].flux_y.values[at] += flux * sweep.direction.y;
          moments[k].flux_z.values[at] += flux * sweep.direction.mu;
        }
      };
      const Plane start = entering(medium, sweep, diffusion_weight_);
      if (kind_ == MethodKind::kLinearPretilt) {
        sweep_tilted(sweep, grid_.centres.back(), start, [&](Index k, const Plane& on_rays) {
          const double rise = grid_.centres.back() - grid_.centre(k);
          add(k, shifted(on_rays, sweep.run_x(rise), sweep.run_y(rise), interpolation(),
                         domain_.threads));
        });
      } else {
        sweep_short(sweep, interpolation(), start, add);
      }
    }
    progress(done += pair.weight);
  }
  return moments;
}

// With a diffusive bottom the lowest layer's own flux is one-sided, so it is left out.
Plane ClassicOperator::face_flux(const std::vector<Moments>& moments, Index face) const {
  const Index lowest = diffusion_weight_ > 0 && grid_.nz > 2 ? 1 : 0;
  if (face == grid_.nz || (face == 0 && lowest == 0)) {
    return moments[std::min(face, grid_.nz - 1)].flux_z;
  }
  const Index k = std::max(face - 1, lowest);
  const double fraction =
      (grid_.faces[face] - grid_.centre(k)) / (grid_.centre(k + 1) - grid_.centre(k));
  return make_plane(grid_.nx, grid_.ny, domain_.threads, [&](Index i, Index j) {
    return std::lerp(moments[k].flux_z(i, j), moments[k + 1].flux_z(i, j), fraction);
  });
}

void ClassicOperator::set_extinction(const Medium& medium, const SweepOutputs& outputs) {
  TransferOperator::set_extinction(medium, outputs);
  if (!outputs.moments.empty() || medium.given.bottom || medium.given.beam > 0) {
    fail(PRETILT_ERROR_UNSUPPORTED,
         "the flux vector, the force, the Eddington tensor, a beam and a given flux at the bottom "
         "need the method \"pretilt\"");
  }
  diffusion_weight_ = plan_->has_diffusive_bottom() ? diffusion_weight(grid_, medium) : 0;
}

void ClassicOperator::sweep(const Medium& medium, Totals& totals, const Progress& progress) {
  load(medium);
  const std::vector<Moments> field = moments(medium, progress);
  Plane depth(grid_.nx, grid_.ny);
  Plane above = face_flux(field, grid_.nz);
  add_to(totals.top_flux, grid_.nz - 1, above, 4 * kPi, true);
  for (Index k = grid_.nz - 1; k >= 0; --k) {
    Plane below = face_flux(field, k);
    const Moments& here = field[k];
    const Plane heating = make_plane(grid_.nx, grid_.ny, domain_.threads, [&](Index i, Index j) {
      const double chi = layers_[k].extinction(i, j);
      depth(i, j) += chi * grid_.thickness(k);
      if (chi == 0) return 0.0;
      const double divergence =
          (here.flux_x(wrap(i + 1, grid_.nx), j) - here.flux_x(wrap(i - 1, grid_.nx), j)) /
              (2 * grid_.dx) +
          (here.flux_y(i, wrap(j + 1, grid_.ny)) - here.flux_y(i, wrap(j - 1, grid_.ny))) /
              (2 * grid_.dy) +
          (above(i, j) - below(i, j)) / grid_.thickness(k);
      const double thin = std::exp(-(depth(i, j) - chi * grid_.thickness(k) / 2) / kBlendDepth);
      return thin * chi * (here.mean(i, j) - layers_[k].source(i, j)) - (1 - thin) * divergence;
    });
    for (const double value : heating.values) {
      if (!std::isfinite(static_cast<float>(4 * kPi * value))) totals.finite = false;
    }
    add_to(totals.heating, k, heating, 4 * kPi, totals.bands > 0);
    if (totals.outputs.mean_intensity) {
      add_to(totals.mean_intensity, k, here.mean, 1, totals.bands > 0);
    }
    above = std::move(below);
  }
  add_to(totals.bottom_flux, 0, above, 4 * kPi, true);
  ++totals.bands;
}

void ClassicOperator::make_image(const Medium& medium, const View& view, const Progress& progress,
                                 Image& image) {
  load(medium);
  const Index top = grid_.nz - 1;
  const Sweep sweep{grid_, layers_, view.direction, false, domain_.threads};
  Plane intensity;
  const auto keep_last = [&](Index k, const Plane& plane) {
    if (k == top) intensity = plane;
    progress(static_cast<double>(k + 1) / static_cast<double>(grid_.nz));
  };
  const double rise = grid_.centre(top) - view.height;
  const auto on_pixels = [&](const Plane& plane) {
    return shifted(plane, sweep.run_x(rise), sweep.run_y(rise), Interpolation::kMonotoneCubic,
                   domain_.threads);
  };
  if (kind_ == MethodKind::kLinearPretilt) {
    sweep_tilted(sweep, view.height, entering(medium, sweep, 0), keep_last);
  } else {
    sweep_short(sweep, interpolation(), entering(medium, sweep, 0), keep_last);
    intensity = on_pixels(intensity);
  }
  // The upper half of the top layer.
  const Plane extinction = on_pixels(layers_[top].extinction);
  const Plane source = on_pixels(layers_[top].source);
  const double path = (grid_.faces.back() - grid_.centre(top)) / view.direction.mu;
  add_to(image.intensity, top,
         make_plane(grid_.nx, grid_.ny, domain_.threads,
                    [&](Index i, Index j) {
                      return std::lerp(source(i, j), intensity(i, j),
                                       std::exp(-path * extinction(i, j)));
                    }),
         1, false);
}

}  // namespace pretilt::shortchar
