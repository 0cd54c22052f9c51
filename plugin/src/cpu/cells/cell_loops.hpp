// The loops of CellKernels. They copy their arguments, so that the compiler knows that
// stores do not change them.
#pragma once

#include "cpu/cells/cell_values.hpp"
#include "scheme/optical_depth.hpp"
#include "scheme/relaxation/bound.hpp"

PRETILT_BEGIN_TARGET

// The surroundings of a vector of cells, as the functions of scheme/ take them.
PRETILT_INLINE auto around(const MediumPatch& medium, Index cell) {
  return [&medium, cell](int x, int y, int z) PRETILT_LAMBDA {
    const Index i = cell + x + y * medium.pitch + z * medium.plane_size;
    return Logs<Vec>{load(medium.log_extinction + i), load(medium.log_source + i)};
  };
}

// Surroundings that also know the fourth roots of the free paths 1 / chi, in three layers.
template <class At>
struct WithRoots : At {
  PRETILT_INLINE Vec root_of_free_path(int dx, int dy, int dz) const {
    return roots[dz + 1].at(x + dx, row + dy) * (1 / roots[1].at(x, row));
  }

  const CellValues* roots;
  Index x, row;
};
template <class At>
WithRoots(At, const CellValues*, Index, Index) -> WithRoots<At>;

// Calls visit(offset of a vector of cells, their row, their column), padding included.
template <class Visit>
PRETILT_INLINE void for_each_cell(const MediumPatch& medium, const Visit& visit) {
  for (Index row = 0; row < medium.rows; ++row) {
    for (Index x = 0; x < round_up(medium.width, kPack); x += kLanes)
      visit(row * medium.pitch + x, row, x);
  }
}

inline LayerExtremes extremes(const MediumPatch& medium) {
  Logs<Vec> low{*medium.log_extinction, *medium.log_source};
  Logs<Vec> high = low;
  for (Index row = 0; row < medium.rows; ++row) {
    for (Index x = 0; x < medium.width; x += kLanes) {
      const auto cells = [&](const float* field) PRETILT_LAMBDA {
        const float* const first = field + row * medium.pitch + x;
        if (x + kLanes <= medium.width) return load(first);
        return select(first_lanes(medium.width - x), load(first), *first);
      };
      const Logs<Vec> logs{cells(medium.log_extinction), cells(medium.log_source)};
      low = {min(low.chi, logs.chi), min(low.source, logs.source)};
      high = {max(high.chi, logs.chi), max(high.source, logs.source)};
    }
  }
  return {min_of_lanes(low.chi), max_of_lanes(high.chi), min_of_lanes(low.source),
          max_of_lanes(high.source)};
}

inline void fill_ghost_layer(const Planes& logs, Index ghost, const GhostRules& rules,
                             bool is_source) {
  for (Index i = 0; i < logs.pitch() * logs.box().y.size(); i += kLanes) {
    const auto in_layer = [&](Index k) PRETILT_LAMBDA { return load(logs.plane(k) + i); };
    store(ghost_log(rules, in_layer, is_source), logs.plane(ghost) + i);
  }
}

inline void find_sqrt_ordinary(const MediumPatch& patch, float log_thin, float* sqrt_ordinary) {
  const MediumPatch medium = patch;
  for_each_cell(medium, [&](Index cell, Index, Index) PRETILT_LAMBDA {
    store(sqrt_ordinary_fraction(around(medium, cell), log_thin), sqrt_ordinary + cell);
  });
}

inline void find_averages(const MediumPatch& patch, const AveragingRules& layer_rules,
                          float* extinction, float* source) {
  const MediumPatch medium = patch;
  const AveragingRules rules = layer_rules;
  for_each_cell(medium, [&](Index cell, Index, Index) PRETILT_LAMBDA {
    prefetch(medium.log_extinction + cell + 2 * medium.plane_size);
    prefetch(medium.log_source + cell + 2 * medium.plane_size);
    const AveragedGas<Vec> gas = averaged_gas(around(medium, cell), rules);
    store(gas.chi, extinction + cell);
    store(gas.source, source + cell);
  });
}

// Adds value_of(surroundings, row, column) for each cell, and returns the sum of what it added.
template <class ValueOf>
PRETILT_INLINE double add_up(MediumPatch medium, Sum sum, const ValueOf& value_of) {
  double patch_sum = 0;
  for (Index row = 0; row < medium.rows; ++row) {
    float* const totals = sum.total.data + row * sum.total.pitch;
    Vec row_sum = 0;
    for_each_vector(medium.width, [&](Index x, Mask inside) PRETILT_LAMBDA {
      const Vec part = sum.scale * value_of(around(medium, row * medium.pitch + x), row, x);
      store(sum.add ? load(totals + x) + part : part, totals + x);
      row_sum += select(inside, part, 0);
    });
    patch_sum += sum_of_lanes(row_sum);
  }
  return patch_sum;
}

// Within the layer, the geometric mean of two free paths is the product of their square roots.
inline double add_diffusion(const MediumPatch& medium, const Conductances& faces, const Sum& sum) {
  double added = 0;
  for_each_part(medium, [&](const MediumPatch& part, Index first_row,
                            Index first_x) PRETILT_LAMBDA {
    const CellValues source(part, part.log_source, 1);
    const CellValues root(part, part.log_extinction, -0.5F);
    Sum in_part = sum;
    in_part.total.data += first_row * sum.total.pitch + first_x;
    added += add_up(part, in_part, [&, faces](const auto& at, Index row, Index x) PRETILT_LAMBDA {
      const auto inflow = [&](int dx, int dy, int dz) PRETILT_LAMBDA {
        return dz != 0 ? (exp2(at(0, 0, dz).source) - source.at(x, row)) *
                             free_path_between(at(0, 0, dz), at(0, 0, 0))
                       : (source.at(x + dx, row + dy) - source.at(x, row)) *
                             (root.at(x + dx, row + dy) * root.at(x, row));
      };
      return heating_by(inflow, faces);
    });
  });
  return added;
}

inline double add_values(const MediumPatch& medium, const float* values, const Sum& sum) {
  return add_up(medium, sum,
                [values, pitch = medium.pitch](const auto&, Index row, Index x)
                    PRETILT_LAMBDA { return load(values + row * pitch + x); });
}

inline void add_diffusion_vector(const MediumPatch& medium, const FacePair& faces, const Sum& sum) {
  add_up(medium, sum, [faces](const auto& at, Index, Index) PRETILT_LAMBDA {
    return diffusion_vector(at, faces);
  });
}

inline void add_source(const MediumPatch& medium, bool as_mean, const Sum& sum) {
  add_up(medium, sum, [as_mean](const auto& at, Index, Index) PRETILT_LAMBDA {
    return source_of_cell(at, as_mean);
  });
}

inline void find_bottom_inflow(const MediumPatch& medium, const LowestFaces& faces, float* weight,
                               float* gradient) {
  for_each_cell(medium, [&](Index cell, Index, Index) PRETILT_LAMBDA {
    const BottomInflow<Vec> inflow =
        bottom_inflow(around(medium, cell), faces, load(weight + cell));
    store(inflow.weight, weight + cell);
    store(inflow.gradient, gradient + cell);
  });
}

inline void add_optical_depth(const MediumPatch& patch, float path, const float* depth_above,
                              OutputRows depth) {
  const MediumPatch medium = patch;
  for_each_cell(medium, [&](Index cell, Index row, Index x) PRETILT_LAMBDA {
    const auto at = around(medium, cell);
    const Index i = row * depth.pitch + x;
    store(path * mean_extinction(at(0, 0, 0).chi, at(0, 0, 1).chi) +
              (depth_above != nullptr ? load(depth_above + i) : 0),
          depth.data + i);
  });
}

// For the cells of a part that starts `first` floats into the rows. Only ordinary slabs read
// `roots`.
template <bool MayHaveRays>
HWY_NOINLINE void add_part_to_bound(MediumPatch medium, BoundRules rules, BoundRows rows,
                                    Index first, const CellValues* roots) {
  for_each_cell(medium, [&](Index cell, Index row, Index x) PRETILT_LAMBDA {
    const Index i = first + row * rows.pitch + x;
    const WithRoots at{around(medium, cell), roots, x, row};
    const Mask radiates = at(0, 0, 0).chi > kLogTransparent && first_lanes(medium.width - x);
    Vec by_source = 0;
    Vec weight = 0;
    Vec fade = 0;
    Vec chi = 0;
    if (any(radiates)) {
      chi = exp2(at(0, 0, 0).chi);
      const LogDerivatives<Vec> derivative{abs(load(rows.source_derivative + i)),
                                           load(rows.extinction_derivative + i)};
      BandResponse<Vec> response = band_response<MayHaveRays>(at, rules, chi, derivative);
      Vec planck = source_from(at(0, 0, 0).source);
      if (const BoundRows::Scattering& from = rows.scattering; from.planck != nullptr) {
        response =
            with_scattering(response, derivative, load(from.epsilon + i),
                            load(from.mean_extinction + i), load(from.absorption_derivative + i));
        planck = load(from.planck + i);
      }
      by_source =
          select(radiates, (response.by_source + response.fade.by_source) * planck * rows.unit, 0);
      weight = select(radiates, response.weight, 0);
      fade = select(radiates, response.fade.by_heating, 0);
      chi = select(radiates, chi, 0);
    }
    const auto so_far = [i](const float* field, bool is_begun)
                            PRETILT_LAMBDA { return is_begun ? load(field + i) : 0; };
    store(by_source + so_far(rows.by_source, !rows.is_first_band), rows.by_source + i);
    store(max(chi, so_far(rows.extinction, !rows.is_first_band)), rows.extinction + i);
    if (!rows.has_weights) return;
    store((weight - so_far(rows.weight, rows.had_weights)) *
                  so_far(rows.heating, !rows.is_first_band) +
              so_far(rows.by_heating, rows.had_weights),
          rows.by_heating + i);
    store(weight, rows.weight + i);
    store(max(fade, so_far(rows.fade, rows.had_weights)), rows.fade + i);
  });
}

inline void add_to_bound(const MediumPatch& medium, const BoundRules& rules,
                         const BoundRows& rows) {
  if (rules.ray_weight == 0) return add_part_to_bound<false>(medium, rules, rows, 0, nullptr);
  if (rules.averaging.all_averaged) return add_part_to_bound<true>(medium, rules, rows, 0, nullptr);
  for_each_part(medium, [&](const MediumPatch& part, Index row, Index x) PRETILT_LAMBDA {
    const float* const logs = part.log_extinction;
    const CellValues roots[] = {{part, logs - part.plane_size, -0.25F},
                                {part, logs, -0.25F},
                                {part, logs + part.plane_size, -0.25F}};
    add_part_to_bound<true>(part, rules, rows, row * rows.pitch + x, roots);
  });
}

inline constexpr CellKernels kCellKernels{
    extremes,           fill_ghost_layer,  find_sqrt_ordinary,   find_averages,
    add_diffusion,      add_values,        add_diffusion_vector, add_source,
    find_bottom_inflow, add_optical_depth, add_to_bound};

PRETILT_END_TARGET
