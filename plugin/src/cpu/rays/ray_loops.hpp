// The loops of RayKernels that solve the Feautrier system of scheme/feautrier.hpp.
#pragma once

#include "cpu/rays/slab_loops.hpp"

PRETILT_BEGIN_TARGET

PRETILT_INLINE LinearInV<Vec> load(const LinearArrays& arrays, Index i) {
  return {load(arrays.offset + i), load(arrays.slope + i)};
}

template <int Count>
PRETILT_INLINE LinearInV<Bundle<Count>> load(const LinearArrays& arrays, Index i) {
  return {load<Count>(arrays.offset + i), load<Count>(arrays.slope + i)};
}

template <class Real>
PRETILT_INLINE void store(const LinearInV<Real>& value, const LinearArrays& arrays, Index i) {
  store(value.offset, arrays.offset + i);
  store(value.slope, arrays.slope + i);
}

inline void eliminate_first(const Elimination& state, LowerBoundary kind, float mu,
                            const SlabArrays& slabs, const LinearArrays& gain) {
  for (Index i = 0; i < state.rays; i += kLanes) {
    const Slab<Vec> slab{load(slabs.sqrt_tau + i), load(slabs.source + i)};
    const auto [entering, inflow_weight] = load(state.u, i);
    const Eliminated<Vec> row = eliminate(
        lower_boundary(kind, mu, slab, load(state.source + i), entering, inflow_weight), slab);
    store(row.gain, gain, i);
    store(row.u, state.u, i);
    store(slab.sqrt_tau, state.sqrt_tau + i);
  }
}

// The arguments are copies, which the stores cannot change.
inline void eliminate_ordinary(Elimination state, float spacing, SlabArrays slabs,
                               LinearArrays gain) {
  using Rays = Bundle<kPair>;
  for (Index i = 0; i < state.rays; i += kPair * kLanes) {
    const Rays sqrt_tau = load<kPair>(slabs.sqrt_tau + i);
    const Rays slope = load<kPair>(state.u.slope + i) +
                       dtau_between<Rays>(load<kPair>(state.sqrt_tau + i), sqrt_tau, spacing);
    const Eliminated<Rays> row = eliminate<Rays>({load<kPair>(state.u.offset + i), slope},
                                                 {sqrt_tau, load<kPair>(slabs.source + i)});
    store(sqrt_tau, state.sqrt_tau + i);
    store(row.gain, gain, i);
    store(row.u, state.u, i);
  }
}

// Among ordinary slabs, the state stays that at the centre of the ordinary slab below.
template <bool AmongSlabs, bool WithMoments>
HWY_NOINLINE void eliminate_averaged_as(Elimination state, const AveragedSlab& slab,
                                        LinearArrays gain, AveragedMoments moments) {
  const Index to_source = slab.source - slab.extinction.plane;
  const Vec half_length = slab.extinction.weight / 2;
  const auto visit = [&](Index i, const float* cell, const auto&) PRETILT_LAMBDA {
    using Rays = Bundle<kPair>;
    const Rays half_tau = half_length * load<kPair>(cell);
    const Rays to_face = AmongSlabs ? dtau_to_upper_face(load<kPair>(state.sqrt_tau + i)) : Rays(0);
    const Rays slope = load<kPair>(state.u.slope + i);
    const EliminatedAverage<Rays> row = eliminate_average<Rays>(
        {load<kPair>(state.u.offset + i), AmongSlabs ? slope + to_face : slope}, half_tau,
        load<kPair>(cell + to_source));
    store(row.gain, gain, i);
    store(row.upper_u.offset, state.u.offset + i);
    store(AmongSlabs ? row.upper_u.slope - to_face : row.upper_u.slope, state.u.slope + i);
    if constexpr (WithMoments) {
      store(row.mean_u, moments.mean_u, i);
      store(half_tau + half_tau, moments.tau + i);
    }
  };
  if constexpr (AmongSlabs) {
    for_each_ray(slab.extinction, visit, to_source, slab.sqrt_ordinary - slab.extinction.plane);
  } else {
    for_each_ray(slab.extinction, visit, to_source);
  }
}

inline void eliminate_averaged(const Elimination& state, const AveragedSlab& slab,
                               const LinearArrays& gain, const AveragedMoments* moments) {
  if (moments != nullptr) {
    (slab.sqrt_ordinary != nullptr
         ? eliminate_averaged_as<true, true>
         : eliminate_averaged_as<false, true>)(state, slab, gain, *moments);
  } else {
    (slab.sqrt_ordinary != nullptr ? eliminate_averaged_as<true, false>
                                   : eliminate_averaged_as<false, false>)(state, slab, gain, {});
  }
}

inline void pass_open_face(const Elimination& state) {
  for (Index i = 0; i < state.rays; i += kLanes) {
    const auto past =
        EliminationState<Vec>{load(state.u, i), load(state.sqrt_tau + i), 0}.past_open_face();
    store(past.u.slope, state.u.slope + i);
    store(past.sqrt_tau, state.sqrt_tau + i);
    store(past.source, state.source + i);
  }
}

inline void apply_upper_boundary(const Elimination& state, const float* entering) {
  for (Index i = 0; i < state.rays; i += kLanes) {
    store(upper_boundary(load(state.u, i), load(state.sqrt_tau + i), load(state.source + i),
                         entering != nullptr ? load(entering + i) : 0),
          state.u.offset + i);
  }
}

inline void attenuate(const float* sqrt_tau, Index rays, float* gain, float* mean_u) {
  for (Index i = 0; i < rays; i += kLanes) {
    const Eliminated<Vec> row = attenuate_beam(load(sqrt_tau + i));
    store(row.gain.slope, gain + i);
    store(row.u.slope, mean_u + i);
  }
}

inline void back_substitute(const LinearArrays& arrays, Index rays, float* v,
                            const RayCells* cells) {
  const LinearArrays gains = arrays;
  const auto gain_at = [&](Index i) PRETILT_LAMBDA {
    const auto upper = load<kPair>(v + i);
    const auto gain = load<kPair>(gains, i).at(upper);
    store(upper + gain, v + i);
    return gain;
  };
  if (cells != nullptr) return deposit_values(*cells, gain_at);
  for (Index i = 0; i < rays; i += kPair * kLanes) store(gain_at(i), gains.offset + i);
}

inline void find_mean_intensity(const LinearArrays& u, Index rays, const float* v) {
  for (Index i = 0; i < rays; i += kLanes) store(max(load(u, i).at(load(v + i)), 0), u.offset + i);
}

inline void find_flux(const LinearArrays& gain, const FluxArrays& result, const FluxPlace& place) {
  for (Index i = 0; i < place.rays; i += kLanes) {
    const Vec sqrt_tau = load(result.flux + i);
    const Vec upper = load(place.upper_v + i);
    const Vec lower = upper + load(gain, i).at(upper);
    if (place.is_first) {
      store(force_on_end_slab(sqrt_tau, load(place.on_upper_half + i), lower), result.force + i);
    } else {
      const auto [below, own] =
          force_around_face<Vec>(load(result.force + i), sqrt_tau, place.spacing, lower);
      store(place.is_last ? force_on_end_slab(sqrt_tau, own, upper)
                          : own + load(place.on_upper_half + i),
            result.force + i);
      store(below, place.on_upper_half + i);
    }
    store(0.5F * (upper + lower), result.flux + i);
  }
}

inline void find_averaged_flux(const LinearArrays& gain, const FluxArrays& result,
                               const float* upper_v, Index rays) {
  for (Index i = 0; i < rays; i += kLanes) {
    const Vec mean = 0.5F * load(gain, i).at(load(upper_v + i)) + load(upper_v + i);
    store(mean, result.flux + i);
    store(mean * load(result.force + i), result.force + i);
  }
}

inline void take_fraction(const RayCells& sqrt_ordinary, bool averaged, float* values) {
  for_each_ray(sqrt_ordinary, [&](Index i, const float* cell, const auto&) PRETILT_LAMBDA {
    const auto ordinary = load<kPair>(cell) * load<kPair>(cell);
    store(load<kPair>(values + i) * (averaged ? 1 - ordinary : ordinary), values + i);
  });
}

inline constexpr RayKernels kRayKernels{fit_spline,
                                        sample_slabs,
                                        gather,
                                        deposit,
                                        eliminate_first,
                                        eliminate_ordinary,
                                        eliminate_averaged,
                                        pass_open_face,
                                        apply_upper_boundary,
                                        attenuate,
                                        back_substitute,
                                        find_mean_intensity,
                                        find_flux,
                                        find_averaged_flux,
                                        take_fraction};

PRETILT_END_TARGET
