// The transfer equation along a ray, in both directions at once (Feautrier):
//
//     du/dtau = -v,    dv/dtau = S - u,    u = (I_up + I_down) / 2,    v = (I_up - I_down) / 2.
//
// In finite volumes this is a ladder of resistors. Slab k has optical thickness V and lies dtau
// from the centre of the slab below. Climbing the ladder keeps the relation u = S + D - R v
// between u in the slab and v on its upper face. The top fixes v, and on the way down each slab
// gains the energy V (u - S), by which v is larger on its lower face.

struct Step {
  Vec resistance;  // R
  Vec excess;      // D
};

HWY_INLINE Step climb(const Ladder& ladder, Index i, Vec thickness, Vec dtau, Vec source) {
  const Vec series = load(ladder.resistance + i) + dtau;
  const Vec t = all(1) / MulAdd(thickness, series, all(1));
  const Step step{series * t, t * (load(ladder.excess + i) - (source - load(ladder.source + i)))};
  store(step.resistance, ladder.resistance + i);
  store(step.excess, ladder.excess + i);
  store(source, ladder.source + i);
  return step;
}

HWY_INLINE void keep(const Rung& rung, Index i, Vec thickness, const Step& step) {
  store(thickness * step.excess, rung.gain + i);
  store(thickness * step.resistance, rung.gain_slope + i);
}

void climb_smooth(const Ladder& given_ladder, Slab slab, const Sampling& logs,
                  const Rung& given_rung) {
  const Ladder ladder = given_ladder;
  const Rung rung = given_rung;
  const Vec log_root_path = all(0.5F) * log2(all(slab.path));
  struct Gas {
    Vec root, source;  // root^2 is the optical thickness
  };
  const auto from_logs = [&](const Sample& log) PRETILT_INLINE {
    return Gas{exp2(MulAdd(all(0.5F), log.absorbing, log_root_path)), exp2(log.emitting)};
  };
  tilt_cubically(logs, from_logs, [&](Index i, const Gas& gas) PRETILT_INLINE {
    const Vec thickness = gas.root * gas.root;
    const Vec dtau = all(slab.link) * load(ladder.root + i) * gas.root;  // the geometric mean
    store(gas.root, ladder.root + i);
    keep(rung, i, thickness, climb(ladder, i, thickness, dtau, gas.source));
  });
}

void descend(const Rung& given_rung, Index rays, float* flux, const Spreading* gains) {
  const Rung rung = given_rung;
  const auto step_down = [&](Index i) PRETILT_INLINE {
    const Vec v = load(flux + i);
    const Vec gain = NegMulAdd(load(rung.gain_slope + i), v, load(rung.gain + i));
    store(v + gain, flux + i);
    return gain;
  };
  if (gains == nullptr) {
    for (Index i = 0; i < rays; i += kLanes) store(step_down(i), rung.gain + i);
    return;
  }
  with_constant<4, 6>(gains->stencil.taps,
                      [&](auto taps) PRETILT_INLINE { spread<taps()>(*gains, step_down); });
}

void relate(const Ladder& ladder, const Relation& relation) {
  for (Index i = 0; i < ladder.rays; i += kLanes) {
    store(load(ladder.resistance + i), relation.resistance + i);
    store(load(ladder.excess + i), relation.excess + i);
    store(load(ladder.excess + i) + load(ladder.source + i), relation.mean + i);
  }
}

void resolve(const Relation& relation, Index rays, const float* flux) {
  for (Index i = 0; i < rays; i += kLanes) {
    const Vec drop = load(relation.resistance + i) * load(flux + i);
    store(load(relation.excess + i) - drop, relation.excess + i);
    store(load(relation.mean + i) - drop, relation.mean + i);
  }
}

// From a slab's centre to a face that borders on vacuum, the resistance is this share of V / 2.
// It makes an isothermal half-space emit exactly I = S, however thick its slabs are.
HWY_INLINE Vec open_face_share(Vec thickness) {
  const Vec half = all(0.5F) * Min(thickness, all(1e18F));
  return all(2) / (all(1) + half + Sqrt(MulAdd(half, half, all(1))));
}

HWY_INLINE Vec open_face_resistance(Vec thickness) {
  return all(0.5F) * Min(thickness, all(1e18F)) * open_face_share(thickness);
}

// Next to a jump, dtau runs from the geometric mean of like slabs to an open face's resistance.
void climb_rough(const Ladder& given_ladder, Slab slab, const float* extinction,
                 const float* emission, const Rung& given_rung) {
  const Ladder ladder = given_ladder;
  const Rung rung = given_rung;
  for (Index i = 0; i < ladder.rays; i += kLanes) {
    const Vec thickness = all(slab.path) * load(extinction + i);
    const Vec source = load(emission + i) / load(extinction + i);
    const Vec root = Sqrt(thickness);
    const Vec root_below = load(ladder.root + i);
    const Vec mismatch = (root - root_below) * (root - root_below);
    const Vec dtau = MulAdd(all(slab.link) * root_below, root, open_face_resistance(mismatch));
    store(root, ladder.root + i);
    keep(rung, i, thickness, climb(ladder, i, thickness, dtau, source));
  }
}

// Thin slabs need no source function. Their relation is u = E - R v, and their emission adds to E.
// Their way down carries u: on the lower face v = (E - u) / M, with the E of the slab below.
void climb_thin(const Ladder& given_ladder, const Sampling& slab, bool lowest,
                const ThinRung& given_rung) {
  const Ladder ladder = given_ladder;
  const ThinRung rung = given_rung;
  const auto gives_flux = first_lanes(lowest ? kLanes : 0);
  tilt_plane<2>(slab, kUnchanged, [&](Index i, const Sample& sample) PRETILT_INLINE {
    const auto [thickness, emitted] = sample;
    const Vec resistance = load(ladder.resistance + i);
    const Vec mean = load(ladder.excess + i);
    const Vec series = MulAdd(all(0.5F), load(ladder.root + i) + thickness, resistance);
    const Vec t = all(1) / MulAdd(thickness, series, all(1));
    store(t * series, ladder.resistance + i);
    store(t * MulAdd(series, emitted, mean), ladder.excess + i);
    store(thickness, ladder.root + i);
    const Vec slope = IfThenElse(gives_flux, all(-1), resistance) / series;
    store(slope, rung.slope + i);
    store(NegMulAdd(slope, mean, IfThenZeroElse(gives_flux, mean)), rung.offset + i);
  });
}

void descend_thin(const ThinRung& given_rung, Index rays, float* carried, const Spreading* means) {
  const ThinRung rung = given_rung;
  const auto step_down = [&](Index i) PRETILT_INLINE {
    const Vec u = load(carried + i);
    store(MulAdd(load(rung.slope + i), u, load(rung.offset + i)), carried + i);
    return u;
  };
  if (means != nullptr) return spread<2>(*means, step_down);
  for (Index i = 0; i < rays; i += kLanes) store(step_down(i), rung.offset + i);
}

// A thin slab's values are means, which belong to its middle in optical depth and not in height.
// So the way up from a smooth slab's centre is half a thickness, at the extinction halfway along.
void begin_thin(const Ladder& ladder, const float* next_thickness, float path_ratio) {
  const Vec share = all(path_ratio / (1 + path_ratio) / 2);  // of the way to the next centre
  for (Index i = 0; i < ladder.rays; i += kLanes) {
    store(load(ladder.excess + i) + load(ladder.source + i), ladder.excess + i);
    const Vec thickness = load(ladder.root + i) * load(ladder.root + i);
    const Vec growth =
        path_ratio > 0 ? exp2(share * log2(all(path_ratio) * load(next_thickness + i) / thickness))
                       : all(1);
    store(thickness * growth, ladder.root + i);
  }
}

void end_thin(const Ladder& ladder) {
  for (Index i = 0; i < ladder.rays; i += kLanes) {
    store(all(0), ladder.source + i);
    store(Sqrt(load(ladder.root + i)), ladder.root + i);
  }
}

// The lower face, where u + v = I. The state is written for the first slab's centre, so that slab
// adds no resistance: its root below is 0.
void enter_smooth(const Ladder& ladder, const Entry& entry, const float* log_extinction,
                  const float* log_source) {
  const Vec path = all(entry.slab.path);
  for (Index i = 0; i < ladder.rays; i += kLanes) {
    const Vec log_chi = load(log_extinction + i);
    const Vec log_below = load(ladder.source + i);
    const Vec source = exp2(load(log_source + i));
    const Vec face_source = exp2(all(0.5F) * (log_below + load(log_source + i)));
    const Vec thickness = path * exp2(log_chi);
    const Vec resistance = all(1) + open_face_resistance(thickness);
    const Vec if_source_enters = open_face_share(thickness) * (face_source - source);
    Vec excess = if_source_enters + (load(ladder.excess + i) - face_source);
    if (!entry.given) {
      const Vec dtau =
          all(entry.slab.link) * path * exp2(all(0.5F) * (log_chi + load(ladder.root + i)));
      const Vec flux = Min(Max((exp2(log_below) - source) / dtau, Neg(face_source)), face_source);
      excess = MulAdd(all(entry.diffusion_share), resistance * flux - if_source_enters,
                      if_source_enters);
    }
    store(entry.thin ? all(1) : resistance, ladder.resistance + i);
    store(excess, ladder.excess + i);
    store(source, ladder.source + i);
    store(all(0), ladder.root + i);
  }
}

void enter_rough(const Ladder& ladder, bool given, const float* extinction, const float* emission) {
  for (Index i = 0; i < ladder.rays; i += kLanes) {
    store(given ? load(ladder.excess + i) : load(emission + i) / load(extinction + i),
          ladder.source + i);
    store(all(1), ladder.resistance + i);
    store(all(0), ladder.excess + i);
    store(all(0), ladder.root + i);
  }
}

// The upper face, where u - v = I.
void leave(const Ladder& ladder, const float* log_face_source, const float* entering, float* flux) {
  for (Index i = 0; i < ladder.rays; i += kLanes) {
    const Vec thickness = load(ladder.root + i) * load(ladder.root + i);
    Vec source = load(ladder.source + i);
    if (log_face_source != nullptr) {
      const Vec face_source = exp2(load(log_face_source + i));
      source = MulAdd(open_face_share(thickness), source - face_source, face_source);
    }
    if (entering != nullptr) source -= load(entering + i);
    store((source + load(ladder.excess + i)) /
              (load(ladder.resistance + i) + open_face_resistance(thickness) + all(1)),
          flux + i);
  }
}
