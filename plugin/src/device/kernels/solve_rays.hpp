// Solves the Feautrier system of scheme/feautrier.hpp, with one thread for each ray. Neighbouring
// rays share their weights and read neighbouring cells.
#pragma once

#include "device/kernels/rays.hpp"
#include "scheme/boundaries.hpp"

namespace pretilt::device {

struct RayMedium {
  const Pair *spline, *averages;
  const float* sqrt_ordinary;
  LowerBoundary bottom;
  // Maps. `entering` and `weight` are the last two arguments of lower_boundary. The third may be
  // null.
  const float *entering, *weight, *top_intensity;
  float beam;  // its flux over 4 pi, in the band's unit
};

// The forward elimination through a section, its back substitution, or both. Thread (i, j) takes
// the ray in that slot. It leaves each plane's results in the kept arrays.
struct RayTask {
  static constexpr int kArraysUp = 4, kArraysDown = 2;

  SectionView section;
  RayMedium medium;
  SlabStencil on_bottom, on_top;  // within the cells of the first and the last slab
  float mu;
  float flux_unit;  // from v to the flux in cgs, with the direction's weight
  bool goes_up, goes_down;
  // By slot: the state on the way up and on the way down, and fluxes whose sums alone count.
  FieldView up, down, bottom_flux, side_flux;
};

template <bool WithMoments>
class Ray {
 public:
  PRETILT_PURE Ray(const RayTask& task, int i, int j)
      : task_(task),
        section_(task.section),
        window_(task.section.window),
        i_(i),
        j_(j),
        x_(window_.x.position_of(i)),
        y_(window_.y.position_of(j)),
        slot_(Index{j} * section_.slots_x + i) {}

  PRETILT_PURE void solve() {
    if (task_.goes_up) {
      if (section_.begin > 0) {
        state_ = {
            {task_.up(i_, j_, 0), task_.up(i_, j_, 1)}, task_.up(i_, j_, 2), task_.up(i_, j_, 3)};
      }
      for (int n = section_.begin; n < section_.end; ++n) go_up(n);
    } else {
      v_ = task_.down(i_, j_, 0);
      on_upper_half_ = task_.down(i_, j_, 1);
    }
    if (!task_.goes_down) {
      task_.up(i_, j_, 0) = state_.u.offset;
      task_.up(i_, j_, 1) = state_.u.slope;
      task_.up(i_, j_, 2) = state_.sqrt_tau;
      task_.up(i_, j_, 3) = state_.source;
      return;
    }
    for (int n = section_.end - 1; n >= section_.begin; --n) go_down(n);
    if (section_.begin == 0) return;
    task_.down(i_, j_, 0) = v_;
    task_.down(i_, j_, 1) = on_upper_half_;
  }

 private:
  using Kept = SectionView::Kept;
  using Kind = SamplePlane::Kind;

  PRETILT_PURE float& kept(int n, Kept array) const { return section_.kept_at(n, array, slot_); }
  PRETILT_PURE void keep(int n, Kept first, LinearInV<float> value) const {
    kept(n, first) = value.offset;
    kept(n, static_cast<Kept>(first + 1)) = value.slope;
  }
  PRETILT_PURE LinearInV<float> kept_pair(int n, Kept first) const {
    return {kept(n, first), kept(n, static_cast<Kept>(first + 1))};
  }
  PRETILT_PURE int x_at(const Crossing& at) const { return x_ + section_.shift_x(at); }
  PRETILT_PURE int y_at(const Crossing& at) const { return y_ + section_.shift_y(at); }
  PRETILT_PURE Index cell_at(const Crossing& at) const {
    return window_.layer_start(at.layer) + window_.column(x_at(at), y_at(at));
  }

  template <bool Discontinuous>
  PRETILT_PURE Logs<float> interpolate(const Crossing& at, const SlabStencil& stencil) const {
    using Along = AxisInterpolator<float, kSlabTaps, Discontinuous>;
    const WindowView::Around cells{window_, task_.medium.spline, x_at(at), y_at(at), at.layer};
    return Along(stencil.x)([&](int x) {
      return Along(stencil.y)([&](int y) {
        return Along(stencil.z)([&](int z) { return cells(x - 1, y - 1, z - 1); });
      });
    });
  }

  // Slabs in transparent cells have no thickness.
  PRETILT_PURE Slab<float> sample(const Crossing& at, const SlabStencil& stencil,
                                  bool is_mixed) const {
    const Logs<float> logs = section_.plans[at.layer].is_spline_discontinuous
                                 ? interpolate<true>(at, stencil)
                                 : interpolate<false>(at, stencil);
    const Index cell = cell_at(at);
    const Pair own = task_.medium.spline[cell];
    Slab<float> slab = slab_from(logs, own.second, 0.0F);
    slab.sqrt_tau *= own.first > kLogTransparent ? sqrt(at.length) : 0;
    if (is_mixed) slab.sqrt_tau *= task_.medium.sqrt_ordinary[cell];
    return slab;
  }

  PRETILT_PURE float read_face(const Crossing& at, const float* map) const {
    float sum = 0;
    for_corners(at, [&](int x, int y, float weight) {
      sum += weight * map[window_.column(x_at(at) + x, y_at(at) + y)];
    });
    return sum;
  }

  // Whether the ray has passed the middle of a gap since the plane before this side.
  PRETILT_PURE bool passes(int n) const {
    const Crossing &before = section_.crossing(n - 1), &at = section_.crossing(n);
    const auto along = [](const AxisView& axis, int position, Index steps) {
      const Index start = axis.wrapped(axis.wrapped(position) + 1) - steps;
      return axis.side == Side::kVacuum && (start < 0 || start >= axis.period);
    };
    return along(window_.x, x_at(at), at.whole_x - before.whole_x) ||
           along(window_.y, y_at(at), at.whole_y - before.whole_y);
  }

  PRETILT_PURE void eliminate_ordinary(int n, PathPlane plane, const Crossing& at) {
    const bool is_first = plane.is(Kind::kFirstSlab);
    const Slab<float> slab = sample(at, at.stencil, plane.is_mixed);
    if (section_.is_beam) {
      const Eliminated<float> row = attenuate_beam(slab.sqrt_tau);
      // Where the rays end in thick gas, the little that is left of the beam stays there.
      keep(n, Kept::kGain,
           {0, is_first && task_.medium.bottom == LowerBoundary::kThickGas ? 1 : row.gain.slope});
      if constexpr (WithMoments) keep(n, Kept::kU, row.u);
      return;
    }
    float on_face = 0;
    if (is_first || plane.is(Kind::kLastSlab))
      on_face = sample(at, is_first ? task_.on_bottom : task_.on_top, false).source;
    LinearInV<float> u = state_.u;
    if (is_first) {
      u = lower_boundary(task_.medium.bottom, task_.mu, slab, on_face, u.offset, u.slope);
    } else {
      u.slope += dtau_between(state_.sqrt_tau, slab.sqrt_tau, at.spacing);
    }
    const Eliminated<float> row = eliminate(u, slab);
    keep(n, Kept::kGain, row.gain);
    if constexpr (WithMoments) {
      keep(n, Kept::kU, row.u);
      keep(n, Kept::kFlux, {slab.sqrt_tau, state_.sqrt_tau});
    }
    state_ = {row.u, slab.sqrt_tau, plane.is(Kind::kLastSlab) ? on_face - slab.source : 0};
  }

  // Among ordinary slabs, the state stays that at the centre of the ordinary slab below.
  PRETILT_PURE void eliminate_averaged(int n, PathPlane plane, const Crossing& at) {
    const Pair gas = task_.medium.averages[cell_at(at)];
    const float half_tau = at.length / 2 * gas.first;
    const float to_face = plane.is_mixed ? dtau_to_upper_face(state_.sqrt_tau) : 0;
    const EliminatedAverage<float> row =
        eliminate_average({state_.u.offset, state_.u.slope + to_face}, half_tau, gas.second);
    state_.u = {row.upper_u.offset, row.upper_u.slope - to_face};
    keep(n, Kept::kGain, row.gain);
    if constexpr (WithMoments) {
      keep(n, Kept::kU, row.mean_u);
      kept(n, Kept::kForce) = half_tau + half_tau;
    }
  }

  PRETILT_PURE void go_up(int n) {
    const PathPlane plane = section_.planes[n];
    const Crossing& at = section_.crossings[plane.crossing];
    if (plane.samples_medium()) return eliminate_ordinary(n, plane, at);
    if (plane.is(Kind::kAveragedSlab)) return eliminate_averaged(n, plane, at);
    if constexpr (WithMoments) kept(n, Kept::kForce) = state_.sqrt_tau;
    const RayMedium& medium = task_.medium;
    if (plane.is(Kind::kOpenFace)) {
      state_ = state_.past_open_face();
    } else if (plane.is(Kind::kBottom)) {
      state_.u = {read_face(at, medium.entering), read_face(at, medium.weight)};
    } else if (plane.is(Kind::kSide) && passes(n)) {
      const auto next = static_cast<Kind>(section_.planes[n + 1].kind);
      kept(n, Kept::kGain) = section_.is_beam
                                 ? -medium.beam
                                 : leave_through_side(state_, next, medium.bottom, task_.mu);
    } else if (plane.is(Kind::kTop)) {
      const float entering =
          medium.top_intensity != nullptr ? read_face(at, medium.top_intensity) : 0;
      v_ = section_.is_beam ? -medium.beam
                            : upper_boundary(state_.u, state_.sqrt_tau, state_.source, entering);
    }
  }

  // A slab's mean u and v, and its force. Two kinds of slab that divide a cell's gas also divide
  // its volume.
  PRETILT_PURE void find_moments(int n, PathPlane plane, const Crossing& at, float gain) {
    const float mean_u = max(kept_pair(n, Kept::kU).at(v_), 0);
    float mean_v = v_ + gain / 2;
    float force = 0;
    if (section_.is_beam) {
      mean_v = -mean_u;
      force = -gain;
    } else if (plane.is(Kind::kAveragedSlab)) {
      force = mean_v * kept(n, Kept::kForce);
    } else {
      const float sqrt_tau = kept(n, Kept::kFlux);
      const ForceOnHalves<float> halves =
          force_around_face(kept(n, Kept::kForce), sqrt_tau, at.spacing, v_ + gain);
      force = plane.is(Kind::kFirstSlab)  ? force_on_end_slab(sqrt_tau, on_upper_half_, v_ + gain)
              : plane.is(Kind::kLastSlab) ? force_on_end_slab(sqrt_tau, halves.above, v_)
                                          : halves.above + on_upper_half_;
      on_upper_half_ = halves.below;
    }
    float length = at.length;
    if (plane.is_mixed) {
      const float root = task_.medium.sqrt_ordinary[cell_at(at)];
      length *= plane.is(Kind::kAveragedSlab) ? 1 - root * root : root * root;
    }
    kept(n, Kept::kU) = length * mean_u;
    keep(n, Kept::kFlux, {length * mean_v, force});
  }

  // What falls beside the box on its top or its bottom has passed a side.
  PRETILT_PURE void pass_end_face(int n, bool is_top, const Crossing& at) const {
    float beside = 0;
    for_corners(at, [&](int x, int y, float weight) {
      if (window_.x.is_vacuum(window_.x.wrapped(x_at(at)) + x) ||
          window_.y.is_vacuum(window_.y.wrapped(y_at(at)) + y))
        beside += weight;
    });
    const float flux = task_.flux_unit * v_ * (is_top ? 1 : section_.ray_weight(0));
    if (beside > 0) task_.side_flux(i_, j_) += is_top ? beside * flux : -beside * flux;
    if (!is_top) task_.bottom_flux(i_, j_) += (1 - beside) * flux;
    kept(n, Kept::kGain) = v_;
  }

  PRETILT_PURE void go_down(int n) {
    const PathPlane plane = section_.planes[n];
    const Crossing& at = section_.crossings[plane.crossing];
    if (plane.is_slab()) {
      const float gain = kept_pair(n, Kept::kGain).at(v_);
      if constexpr (WithMoments) find_moments(n, plane, at, gain);
      kept(n, Kept::kGain) = gain;
      v_ += gain;
    } else if (plane.is(Kind::kDiffusionInterface)) {
      kept(n, Kept::kGain) = v_;
    } else if (plane.is(Kind::kTop) || plane.is(Kind::kBottom)) {
      pass_end_face(n, plane.is(Kind::kTop), at);
    } else if (plane.is(Kind::kOpenFace) || passes(n)) {
      if (plane.is(Kind::kSide)) {
        task_.side_flux(i_, j_) += task_.flux_unit * (kept(n, Kept::kGain) - v_);
        v_ = kept(n, Kept::kGain);
      }
      if constexpr (WithMoments)
        on_upper_half_ = force_around_face(kept(n, Kept::kForce), 0.0F, 1.0F, v_).below;
    }
  }

  const RayTask& task_;
  const SectionView& section_;
  const WindowView& window_;
  const int i_, j_, x_, y_;  // its slot along each axis, and that slot's position
  const Index slot_;
  EliminationState<float> state_{{0, 0}, 0, 0};
  float v_ = 0, on_upper_half_ = 0;  // the second is the force on the next ordinary slab below
};

template <bool WithMoments>
struct SolveRays : RayTask {
  PRETILT_PURE void operator()(int i, int j, int /*n*/) const {
    Ray<WithMoments>(*this, i, j).solve();
  }
};

}  // namespace pretilt::device
