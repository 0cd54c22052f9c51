#include "cpu/rays/tile_solver.hpp"

#include <tuple>

namespace pretilt {
namespace {

Elimination state_of(const Tile& tile, const PathPlane& plane) {
  return {{tile.state(0), tile.state(1)}, tile.state(2), tile.state(3), tile.rays(plane)};
}

// From the upper boundary on, v takes the place of the first array of that state.
float* v_of(const Tile& tile) { return tile.state(0); }

}  // namespace

LinearArrays TileSolver::gain_of(const Tile& tile, Index index) const {
  return {tile.kept(index * arrays_per_plane_), tile.kept(index * arrays_per_plane_ + 1)};
}

LinearArrays TileSolver::u_of(const Tile& tile, Index index) const {
  return {tile.kept(index * arrays_per_plane_ + 2), tile.kept(index * arrays_per_plane_ + 3)};
}

FluxArrays TileSolver::flux_of(const Tile& tile, Index index) const {
  return {tile.kept((index + 1) * arrays_per_plane_ - 2),
          tile.kept((index + 1) * arrays_per_plane_ - 1)};
}

// Until the elimination reaches an ordinary slab, its samples wait in the arrays of its gain.
SlabArrays TileSolver::samples_of(const Tile& tile, Index index) const {
  const LinearArrays gain = gain_of(tile, index);
  return {gain.slope, gain.offset};
}

// Samples the next few ordinary slabs, as far as they share a layer. Returns where it stopped.
Index TileSolver::sample_layer(const Tile& tile, Range planes) const {
  std::array<SlabSampling, 4> slabs;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  const std::vector<PathPlane>& path = tile.path().planes;
  std::size_t count = 0;
  Index i = planes.begin;
  for (; i < planes.end && count < slabs.size() && path[i].layer == path[planes.begin].layer; ++i) {
    if (path[i].samples_medium()) slabs[count++] = tile.sampling(path[i], samples_of(tile, i));
  }
  tile.path().prefetch_planes({i, 2 * i - planes.begin});
  kernels_.sample_slabs({slabs.data(), count}, path[planes.begin].roughness);
  return i;
}

// S on the bottom or the top, within the cells that hold the slab next to it.
void TileSolver::sample_boundary(const Tile& tile, const PathPlane& plane,
                                 const SlabStencil& stencil, float* source) const {
  TileValues unused;
  SlabSampling face = tile.sampling(plane, {unused.data(), source});
  face.stencil = &stencil;
  kernels_.sample_slabs({&face, 1}, plane.roughness);
}

void TileSolver::eliminate_ordinary(const Tile& tile, Index index) const {
  const PathPlane& plane = tile.path().planes[index];
  const Elimination state = state_of(tile, plane);
  const SlabArrays slab = samples_of(tile, index);
  if (plane.kind == SamplePlane::kLastSlab) {
    sample_boundary(tile, plane, tile.path().top, state.source);
    std::transform(state.source, state.source + state.rays, slab.source, state.source,
                   std::minus());
  }
  if (plane.kind == SamplePlane::kFirstSlab) {
    if (bottom_.kind != LowerBoundary::kThickGas)
      sample_boundary(tile, plane, tile.path().bottom, state.source);
    kernels_.eliminate_first(state, bottom_.kind, static_cast<float>(tile.path().direction.mu),
                             slab, gain_of(tile, index));
  } else {
    if (wants_flux_) std::copy_n(state.sqrt_tau, state.rays, flux_of(tile, index).force);
    kernels_.eliminate_ordinary(state, plane.spacing, slab, gain_of(tile, index));
  }
  if (wants_mean_) {
    std::copy_n(state.u.offset, state.rays, u_of(tile, index).offset);
    std::copy_n(state.u.slope, state.rays, u_of(tile, index).slope);
  }
  if (wants_flux_) std::copy_n(state.sqrt_tau, state.rays, flux_of(tile, index).flux);
}

void TileSolver::eliminate(const Tile& tile, Index index) const {
  const PathPlane& plane = tile.path().planes[index];
  if (plane.samples_medium()) return eliminate_ordinary(tile, index);
  const Elimination state = state_of(tile, plane);
  const LinearArrays gain = gain_of(tile, index);
  TileValues scratch;
  if (plane.kind == SamplePlane::kAveragedSlab) {
    const AveragedMoments moments{
        wants_mean_ ? u_of(tile, index) : LinearArrays{scratch.data(), scratch.data()},
        wants_flux_ ? flux_of(tile, index).force : scratch.data()};
    kernels_.eliminate_averaged(state, tile.averaged_slab(plane), gain,
                                wants_mean_ || wants_flux_ ? &moments : nullptr);
  } else if (plane.kind == SamplePlane::kOpenFace) {
    // For the force on the slab below, this is a slab that has no thickness and gains nothing.
    if (wants_flux_) {
      std::copy_n(state.sqrt_tau, state.rays, flux_of(tile, index).force);
      for (float* const array : {flux_of(tile, index).flux, gain.offset, gain.slope})
        std::fill_n(array, state.rays, 0.0F);
    }
    kernels_.pass_open_face(state);
  } else if (plane.kind == SamplePlane::kBottom) {
    tile.read_face(plane, *bottom_.entering, state.u.offset);
    tile.read_face(plane, bottom_.weight, state.u.slope);
  } else if (plane.kind == SamplePlane::kTop) {
    float* const entering = medium_.has_top_intensity ? scratch.data() : nullptr;
    if (entering != nullptr) tile.read_face(plane, medium_.top_intensity, entering);
    kernels_.apply_upper_boundary(state, entering);
  }
}

float TileSolver::entering_beam() const {
  return static_cast<float>(medium_.given.beam / (4 * kPi * medium_.source_unit));
}

// For a ray that leaves, the side is a row whose gain is the fixed v below it less the v above it,
// and so is the net flux that leaves the box.
void TileSolver::eliminate_side(const Tile& tile, Index index) const {
  const PathPlane& plane = tile.path().planes[index];
  if (!tile.passes(plane)) return;
  const Elimination state = state_of(tile, plane);
  const LinearArrays gain = gain_of(tile, index);
  const SamplePlane::Kind next = tile.path().planes[index + 1].kind;
  const auto leave = [&](Index i) {
    gain.slope[i] = 1;
    gain.offset[i] = -entering_beam();
    if (tile.path().is_beam) return;
    EliminationState<float> ray{
        {state.u.offset[i], state.u.slope[i]}, state.sqrt_tau[i], state.source[i]};
    if (wants_flux_) flux_of(tile, index).force[i] = ray.sqrt_tau;
    gain.offset[i] =
        leave_through_side(ray, next, bottom_.kind, static_cast<float>(tile.path().direction.mu));
    std::tie(state.u.offset[i], state.u.slope[i], state.sqrt_tau[i], state.source[i]) =
        std::tie(ray.u.offset, ray.u.slope, ray.sqrt_tau, ray.source);
  };
  for (float* const array : {gain.offset, gain.slope}) std::fill_n(array, state.rays, 0.0F);
  tile.for_each_leaving(plane, std::cref(leave));
}

RayCells TileSolver::side_cells(const Tile& tile, const PathPlane& plane) const {
  return tile.cells(plane, tile.path().weight * tile.path().direction.mu,
                    deposits_.side_flux.plane(plane.layer));
}

void TileSolver::pass_side_down(const Tile& tile, Index index, const WaitForTurn& turn) const {
  const PathPlane& plane = tile.path().planes[index];
  if (!tile.passes(plane)) return;
  const LinearArrays gain = gain_of(tile, index);
  const auto find_force = [&](Index i) {
    tile.state(1)[i] =
        force_around_face(flux_of(tile, index).force[i], 0.0F, 1.0F, gain.offset[i]).below;
  };
  if (wants_flux_ && !tile.path().is_beam) tile.for_each_leaving(plane, std::cref(find_force));
  if (turn) turn(plane.target());
  const RayCells cells = side_cells(tile, plane);
  kernels_.back_substitute(gain, tile.rays(plane), v_of(tile), turn ? &cells : nullptr);
}

// This takes the place of the elimination, so that a beam comes down as any other ray does.
void TileSolver::attenuate_beam(const Tile& tile, Index index) const {
  const PathPlane& plane = tile.path().planes[index];
  const Index rays = tile.rays(plane);
  if (plane.kind == SamplePlane::kTop) std::fill_n(v_of(tile), rays, -entering_beam());
  if (!plane.is_slab()) return;
  TileValues mean;
  const LinearArrays gain = gain_of(tile, index);
  kernels_.attenuate(samples_of(tile, index).sqrt_tau, rays, gain.slope, mean.data());
  std::fill_n(gain.offset, rays, 0.0F);
  // Where the rays end in thick gas, the little that is left of the beam stays there.
  if (plane.kind == SamplePlane::kFirstSlab && bottom_.kind == LowerBoundary::kThickGas)
    std::fill_n(gain.slope, rays, 1.0F);
  if (wants_mean_) {
    std::fill_n(u_of(tile, index).offset, rays, 0.0F);
    std::copy_n(mean.data(), rays, u_of(tile, index).slope);
  }
  if (wants_flux_) std::copy_n(mean.data(), rays, flux_of(tile, index).flux);
}

void TileSolver::go_up(const Tile& tile, Range planes, const WaitForTurn& turn) const {
  for (Index i = planes.begin, sampled = i; i < planes.end; ++i) {
    tile.path().prefetch_planes({i + 2, i + 3});
    if (i >= sampled && tile.path().planes[i].samples_medium())
      sampled = sample_layer(tile, {i, planes.end});
    if (tile.path().planes[i].kind == SamplePlane::kSide) {
      eliminate_side(tile, i);
    } else {
      tile.path().is_beam ? attenuate_beam(tile, i) : eliminate(tile, i);
    }
  }
  if (tile.path().reaches_top(planes)) back_substitute(tile, planes, turn);
}

void TileSolver::go_down(const Tile& tile, Range planes, const WaitForTurn& turn) const {
  if (!tile.path().reaches_top(planes)) back_substitute(tile, planes, turn);
}

void TileSolver::back_substitute(const Tile& tile, Range planes, const WaitForTurn& turn) const {
  float* const v = v_of(tile);
  for (Index i = planes.end - 1; i >= planes.begin; --i) {
    const PathPlane& plane = tile.path().planes[i];
    tile.path().prefetch_planes({i - 2, i - 1});
    if (plane.weight == 0) continue;  // as are those of all planes below it
    if (plane.kind == SamplePlane::kOpenFace) {
      if (wants_flux_) find_flux(tile, i);
      continue;
    }
    if (plane.kind == SamplePlane::kSide) {
      pass_side_down(tile, i, turn);
      continue;
    }
    const Index rays = tile.rays(plane);
    if (plane.is_slab()) find_moments(tile, i);
    if (turn) turn(plane.target());
    if (plane.is_slab() && turn) {
      const RayCells cells = heated_cells(tile, plane);
      kernels_.back_substitute(gain_of(tile, i), rays, v, &cells);
      deposit_moments(tile, i);
    } else if (plane.is_slab()) {
      kernels_.back_substitute(gain_of(tile, i), rays, v, nullptr);
    } else if (turn) {
      deposit_flux(tile, plane, v);
    } else {
      std::copy_n(v, rays, gain_of(tile, i).offset);
    }
  }
}

void TileSolver::find_flux(const Tile& tile, Index index) const {
  const PathPlane& plane = tile.path().planes[index];
  const Index rays = tile.rays(plane);
  const float* const v = v_of(tile);
  const LinearArrays gain = gain_of(tile, index);
  const FluxArrays result = flux_of(tile, index);
  if (tile.path().is_beam) {
    std::transform(v, v + rays, result.flux, result.flux, std::multiplies());
    std::transform(v, v + rays, gain.slope, result.force, std::multiplies());
  } else if (plane.kind == SamplePlane::kAveragedSlab) {
    kernels_.find_averaged_flux(gain, result, v, rays);
  } else {
    kernels_.find_flux(gain, result,
                       {.upper_v = v,
                        .on_upper_half = tile.state(1),
                        .rays = rays,
                        .spacing = plane.spacing,
                        .is_first = plane.kind == SamplePlane::kFirstSlab,
                        .is_last = plane.kind == SamplePlane::kLastSlab});
  }
}

// A slab's mean intensity, flux and force, from v on its upper face.
void TileSolver::find_moments(const Tile& tile, Index index) const {
  const PathPlane& plane = tile.path().planes[index];
  // Two kinds of slab that divide a cell's gas also divide its volume.
  const auto take_fraction = [&](float* values) {
    if (!plane.is_mixed) return;
    kernels_.take_fraction(tile.cells(plane, 1, tile.path().sqrt_ordinary->plane(plane.layer)),
                           plane.kind == SamplePlane::kAveragedSlab, values);
  };
  if (wants_mean_) {
    kernels_.find_mean_intensity(u_of(tile, index), tile.rays(plane), v_of(tile));
    take_fraction(u_of(tile, index).offset);
  }
  if (wants_flux_) {
    find_flux(tile, index);
    take_fraction(flux_of(tile, index).flux);
  }
}

void TileSolver::deposit_kept(const Tile& tile, Index index) const {
  const PathPlane& plane = tile.path().planes[index];
  if (plane.weight == 0 || plane.kind == SamplePlane::kOpenFace) return;
  if (plane.kind == SamplePlane::kSide) {
    if (tile.passes(plane)) kernels_.deposit(side_cells(tile, plane), gain_of(tile, index).offset);
    return;
  }
  if (!plane.is_slab()) return deposit_flux(tile, plane, gain_of(tile, index).offset);
  kernels_.deposit(heated_cells(tile, plane), gain_of(tile, index).offset);
  deposit_moments(tile, index);
}

// Q / 4 pi is the sum over directions and slabs of w mu gain / dz, with the quadrature's weight w.
RayCells TileSolver::heated_cells(const Tile& tile, const PathPlane& plane) const {
  return tile.cells(plane, plane.weight * tile.path().weight * plane.per_length,
                    deposits_.heating.plane(plane.layer));
}

void TileSolver::deposit_moments(const Tile& tile, Index index) const {
  if (!wants_mean_ && !wants_flux_) return;
  const PathPlane& plane = tile.path().planes[index];
  const RayCells heated = heated_cells(tile, plane);
  // The gain and the force are integrals along the slab, and the others are means.
  const auto deposit = [&](const Planes& target, double factor, const float* values) {
    RayCells cells = heated;
    cells.weight *= static_cast<float>(factor);
    cells.plane = target.plane(plane.layer);
    kernels_.deposit(cells, values);
  };
  if (wants_mean_) deposit(deposits_.mean_intensity, plane.length, u_of(tile, index).offset);
  for (const std::size_t i : totals_.outputs.moments) {
    const double factor = kMoments[i].factor(tile.path().direction);
    if (kMoments[i].kind == Moment::kForce) {
      deposit(deposits_.moments[i], factor, flux_of(tile, index).force);
    } else {
      deposit(
          deposits_.moments[i], factor * plane.length,
          kMoments[i].kind == Moment::kFlux ? flux_of(tile, index).flux : u_of(tile, index).offset);
    }
  }
}

void TileSolver::deposit_flux(const Tile& tile, const PathPlane& plane, const float* v) const {
  if (plane.kind == SamplePlane::kDiffusionInterface) {
    // What the rays carry off is lost by the layer below.
    const RayCells cells = heated_cells(tile, plane);
    return tile.deposit_on_face(plane, -cells.weight, v, cells.plane);
  }
  const Planes& map = plane.kind == SamplePlane::kTop ? totals_.top_flux : totals_.bottom_flux;
  const double weight = plane.weight * tile.path().weight * tile.path().direction.mu;
  tile.deposit_on_face(plane, 4 * kPi * medium_.source_unit * weight, v,
                       map.plane(map.box().z.begin));
}

}  // namespace pretilt
