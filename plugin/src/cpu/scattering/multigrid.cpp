#include "cpu/scattering/multigrid.hpp"

#include "cpu/scattering/kernels.hpp"

namespace pretilt {
namespace {

// Along one axis: some of this rank's cells, and the part of the split that they go to or come
// from.
struct Link {
  Index part;
  Range cells;
};

// A direction of 0 takes all of the range.
Range end_of(Range range, Index direction) {
  return direction == 0  ? range
         : direction > 0 ? Range{range.end - 1, range.end}
                         : Range{range.begin, range.begin + 1};
}

bool has_neighbour(const AxisSplit& axis, Index direction) {
  return axis.side == Side::kPeriodic || Range{0, axis.count()}.contains(axis.mine + direction);
}

Link halo_link(const AxisSplit& axis, Range own, Index direction) {
  return {axis.mine + (has_neighbour(axis, direction) ? direction : 0),
          end_of(own.widened(std::abs(direction)), direction)};
}

// The edges that fill any rank's halo in this direction.
std::vector<Link> edge_links(const AxisSplit& axis, Range own, Index direction) {
  std::vector<Link> links;
  if (has_neighbour(axis, -direction))
    links.push_back({axis.mine - direction, end_of(own, -direction)});
  if (!has_neighbour(axis, direction)) links.push_back({axis.mine, end_of(own, direction)});
  return links;
}

}  // namespace

void ColumnGrid::allocate(const Box& box) {
  cells = box;
  // Vector loops read and write whole packs, from the first cell on.
  const Range columns{box.x.begin - 1, box.x.begin + round_up(box.x.size(), kPack) + 1};
  for (Planes* field : {&absorption, &sideways, &upward, &per_pivot, &right_side, &solution})
    field->allocate({columns, box.y.widened(1), box.z.widened(1)});
}

void Multigrid::allocate() {
  Index widest = 1;
  for (const AxisSplit* axis : {&domain_.split.x, &domain_.split.y}) {
    for (const Range& part : axis->parts) widest = std::max(widest, part.size());
  }
  std::size_t count = 2;
  for (Index width = widest; width > 1; width = divide_up(width, 2)) ++count;
  if (!domain_.split.is_split_horizontally()) count = std::max<std::size_t>(count - 1, 2);
  grids_.resize(count);
  Box box = domain_.grid.subdomain;
  for (ColumnGrid& grid : grids_) {
    grid.allocate(box);
    box = {{0, divide_up(box.x.size(), 2)}, {0, divide_up(box.y.size(), 2)}, box.z};
  }
  const Planes& field = finest().solution;
  messages_.reserve(std::max((8 * widest + 16) * box.z.size(), 2 * field.plane_size()));
}

void Multigrid::set_layers(Range of_the_box) {
  layers_ = of_the_box;
  for (ColumnGrid& grid : grids_) grid.cells.z = domain_.grid.subdomain.z.within(layers_);
}

// Restriction: sums a field over groups of 2 by 2 columns. The coarsest grid sums over all ranks.
void Multigrid::restrict_field(std::size_t coarse, Planes ColumnGrid::*field, float factor,
                               Range layers) {
  const Box& cells = grids_[coarse - 1].cells;
  const Planes& parts = grids_[coarse - 1].*field;
  const Planes& sums = grids_[coarse].*field;
  const Box groups{grids_[coarse].cells.x, grids_[coarse].cells.y, layers};
  for_each_row(domain_.threads, groups, [&](const SubdomainRow& row) {
    const Index y = cells.y.begin + 2 * row.y;
    const bool is_single = y + 1 == cells.y.end;
    const float* const first = parts.at(cells.x.begin, y, row.layer);
    const float* const second = is_single ? first : first + parts.pitch();
    const float weight = is_single ? factor / 2 : factor;
    float* const sum = row.of(sums);
    const Index pairs = cells.x.size() / 2;
#pragma omp simd
    for (Index i = 0; i < pairs; ++i)
      sum[i] = weight * (first[2 * i] + first[2 * i + 1] + second[2 * i] + second[2 * i + 1]);
    if (pairs < row.width) sum[pairs] = weight * (first[2 * pairs] + second[2 * pairs]);
  });
  if (coarse + 1 < grids_.size() || !domain_.split.is_split_horizontally()) return;
  const Index offset = cells.z.begin - layers.begin;
  std::vector<double> all(domain_.grid.nz + domain_.split.z.count());
  const Index place = offset * (domain_.split.z.mine + 1);  // separates the z groups' halos
  for (Index k = layers.begin; k < layers.end; ++k) all[place + k] = *sums.at(0, 0, k);
  domain_.comm.sum(all);
  for (Index k = layers.begin; k < layers.end; ++k)
    *sums.at(0, 0, k) = static_cast<float>(all[place + k]);
}

// Prolongation: bilinear interpolation of the coarse grid's solution onto the fine grid.
void Multigrid::prolong(const ColumnGrid& coarse, const ColumnGrid& fine) const {
  for_each_row(domain_.threads, fine.cells, [&](const SubdomainRow& row) {
    const Index y = row.y - fine.cells.y.begin;
    const float* const near = coarse.solution.at(0, y / 2, row.layer);
    const float* const far = near + (y % 2 == 0 ? -1 : 1) * coarse.solution.pitch();
    float* const result = row.of(fine.solution);
    const Index pairs = divide_up(row.width, 2);
#pragma omp simd
    for (Index i = 0; i < pairs; ++i) {
      const float own = 0.5625F * near[i] + 0.1875F * far[i];
      result[2 * i] = own + 0.1875F * near[i - 1] + 0.0625F * far[i - 1];
      result[2 * i + 1] = own + 0.1875F * near[i + 1] + 0.0625F * far[i + 1];
    }
  });
}

// Sends these rows of the last layer in the direction `step` (1 is upward) to the halo of the next
// z group, and receives the layer before the first. Beyond the solved layers the halo is 0.
void Multigrid::pass_layer(const Planes& field, Range rows, Index step, bool sends, bool receives) {
  const Range own = finest().cells.z;
  if (own.empty()) return;
  const auto piece = [&, &split = domain_.split](Index groups_up, Index layer) {
    return Piece{split.rank_at(split.x.mine, split.y.mine, split.z.mine + groups_up),
                 {field.box().x, rows, {layer, layer + 1}}};
  };
  const Index before = step > 0 ? own.begin - 1 : own.end;
  const Index last = step > 0 ? own.end - 1 : own.begin;
  std::vector<Piece> sent;
  std::vector<Piece> received;
  if (sends && layers_.contains(last + step)) sent.push_back(piece(step, last));
  if (receives && layers_.contains(before)) received.push_back(piece(-step, before));
  if (receives && received.empty()) field.fill(rows, before, 0);
  exchange(field, sent, received);
}

void Multigrid::exchange(const Planes& field, const std::vector<Piece>& sent,
                         const std::vector<Piece>& received) const {
  Exchange(domain_.comm, sent, received)
      .run(messages_.data(), 1, layers_of(field), layers_of(field), 1);
}

// Calls visit(row) layer by layer, in the direction `step`. A z group needs the solution of the
// layer before its first. So the groups form a pipeline, and pass that on strip by strip.
template <class Visit>
void Multigrid::through_layers(const ColumnGrid& grid, Index step, const Visit& visit) {
  constexpr Index kRowsTogether = 8;
  // A smaller strip would take less time than its message.
  constexpr Index kMinColumnsPerThread = 512;
  const Range x = grid.cells.x;
  const Range y = grid.cells.y;
  const Range z = grid.cells.z;
  const Index rows_per_thread = std::max(kRowsTogether, divide_up(kMinColumnsPerThread, x.size()));
  const Index strips =
      domain_.split.z.count() == 1 ? 1 : divide_up(y.size(), rows_per_thread * domain_.max_threads);
  for (Index number = 0; number < strips; ++number) {
    const Range strip = y.part(number, strips);
    pass_layer(grid.solution, strip, step, /*sends=*/false, /*receives=*/true);
    const Index parts = divide_up(strip.size(), kRowsTogether);
    parallel_for(parts > 1 ? domain_.threads : 1, {0, parts}, [&](Index part) {
      const Range rows = strip.part(part, parts);
      for (Index n = 0; n < z.size(); ++n) {
        for (Index row = rows.begin; row < rows.end; ++row)
          visit(SubdomainRow{x.begin, row, step > 0 ? z.begin + n : z.end - 1 - n, x.size()});
      }
    });
    pass_layer(grid.solution, strip, step, /*sends=*/true, /*receives=*/false);
  }
}

// A coarse cell's side faces are twice as wide as a fine cell's and twice as far apart, so its
// horizontal coupling is the mean of the four. Each column is a tridiagonal system,
//   (a_k + s_k + u_{k-1} + u_k) J_k - u_{k-1} J_{k-1} - u_k J_{k+1} = e_k + s_k <J>_k,
// with the absorption a, the horizontal and upward couplings s and u, the right side e, and the
// mean <J> of the four neighbours. Forward elimination gives the pivots d_k + u_k, where
//   d_k = a_k + s_k + g_{k-1}   and   g_k = d_k u_k / (d_k + u_k).
// This form has no subtraction, so it cannot cancel. The solution's field holds g meanwhile.
void Multigrid::factorise() {
  const Range own = finest().cells.z;
  for (std::size_t i = 1; i < grids_.size(); ++i) {
    restrict_field(i, &ColumnGrid::absorption, 1, own);
    restrict_field(i, &ColumnGrid::sideways, i + 1 < grids_.size() ? 0.25F : 0, own);
    restrict_field(i, &ColumnGrid::upward, 1,
                   {own.begin - 1, own.empty() ? own.begin - 1 : own.end});
  }
  for (const ColumnGrid& grid : grids_) {
    through_layers(grid, 1, [&](const SubdomainRow& row) {
      const float* const below = row.of(row.layer == 0 ? grid.upward : grid.solution, 0, -1);
      const float *sink = row.of(grid.absorption), *side = row.of(grid.sideways);
      const float* const up = row.of(grid.upward);
      float *per_pivot = row.of(grid.per_pivot), *eliminated = row.of(grid.solution);
#pragma omp simd
      for (Index i = 0; i < row.width; ++i) {
        const float down = sink[i] + side[i] + below[i];
        per_pivot[i] = 1 / (down + up[i]);
        eliminated[i] = down * per_pivot[i] * up[i];
      }
    });
  }
}

// The halo in each of the eight horizontal directions comes from the opposite edge of the neighbour
// in that direction. At a side that is not periodic, it repeats the edge beside it.
void Multigrid::fetch_halo(const ColumnGrid& grid) {
  const Planes& field = grid.solution;
  const Box& own = grid.cells;
  if (own.z.empty()) return;
  const Decomposition& split = domain_.split;
  const auto add = [&](std::vector<Piece>& pieces, const Link& x, const Link& y) {
    pieces.push_back({split.rank_at(x.part, y.part, split.z.mine), {x.cells, y.cells, own.z}});
  };
  std::vector<Piece> sent;
  std::vector<Piece> received;
  for (const Index y : {1, 0, -1}) {
    for (const Index x : {1, 0, -1}) {
      if (x == 0 && y == 0) continue;
      add(received, halo_link(split.x, own.x, x), halo_link(split.y, own.y, y));
      for (const Link& rows : edge_links(split.y, own.y, y)) {
        for (const Link& columns : edge_links(split.x, own.x, x)) add(sent, columns, rows);
      }
    }
  }
  exchange(field, sent, received);
  if (&grid != &finest()) return;
  for (const Index step : {1, -1})
    pass_layer(field, field.box().y, step, /*sends=*/true, /*receives=*/true);
}

void Multigrid::solve() {
  const auto pass_columns = domain_.kernels->scattering.pass_columns;
  const Range own = finest().cells.z;
  for (std::size_t i = 1; i < grids_.size(); ++i)
    restrict_field(i, &ColumnGrid::right_side, 1, own);
  for (Index k = own.begin; k < own.end; ++k) *grids_.back().solution.at(0, 0, k) = 0;
  for (std::size_t i = grids_.size(); i-- > 0;) {
    if (i + 1 < grids_.size()) prolong(grids_[i + 1], grids_[i]);
    for (const Index step : {1, -1}) {
      through_layers(grids_[i], step,
                     [&](const SubdomainRow& row) { pass_columns(grids_[i], row, step); });
    }
    fetch_halo(grids_[i]);
  }
}

}  // namespace pretilt
