#include "parallel/blocks/own_grid.hpp"

#include <tuple>

#include "parallel/blocks/z_order_layout.hpp"
#include "support/base/error.hpp"
#include "support/base/limits.hpp"

namespace pretilt {
namespace {

// Each layer is cut as a geometric stretch would cut it, by the ratio of its neighbours.
std::vector<double> finer_faces(const Grid& grid, Range layers, int level) {
  const Index parts = Index{1} << level;
  std::vector<double> faces;
  for (Index k = layers.begin; k < layers.end; ++k) {
    const Range near = Range{k, k + 1}.widened(1).within(grid.layers());
    const double growth = std::log(grid.thickness(near.end - 1) / grid.thickness(near.begin)) /
                          static_cast<double>(std::max<Index>(near.size() - 1, 1));
    for (Index part = 0; part < parts; ++part) {
      const double even = static_cast<double>(part) / static_cast<double>(parts);
      const double fraction = growth == 0 ? even : std::expm1(growth * even) / std::expm1(growth);
      faces.push_back(grid.faces[k] + fraction * grid.thickness(k));
    }
  }
  faces.push_back(grid.faces[layers.end]);
  return faces;
}

// The decomposition whose largest subdomain has the fewest cells, with a margin for each cut axis.
// The margins stand for the halos, and change no result.
std::array<Index, 3> best_split(const std::array<Index, 3>& cells, Index ranks) {
  constexpr std::array<Index, 3> kMargins{10, 8, 4};
  std::array<Index, 3> best{};
  double min_cost = HUGE_VAL;
  for (Index x = 1; x <= std::min(ranks, cells[0]); ++x) {
    for (Index y = 1; ranks % x == 0 && y <= std::min(ranks / x, cells[1]); ++y) {
      const std::array parts{x, y, ranks / x / y};
      if (x * y * parts[2] != ranks || parts[2] > cells[2]) continue;
      double cost = 1;
      for (int axis = 0; axis < 3; ++axis) {
        cost *= static_cast<double>(divide_up(cells[axis], parts[axis]) +
                                    (parts[axis] > 1 ? kMargins[axis] : 0));
      }
      if (cost < min_cost) std::tie(min_cost, best) = std::pair(cost, parts);
    }
  }
  if (best[0] > 0) return best;
  fail(PRETILT_ERROR_UNSUPPORTED, "the radiation's ", cells[0], " x ", cells[1], " x ", cells[2],
       " cells cannot be cut into a box for each of ", ranks,
       " ranks; take a number of ranks with smaller factors");
}

}  // namespace

OwnGrid::OwnGrid(const Grid& hosts, const GridChoice& choice, Index rank, Index ranks)
    : host_grid_(hosts), choice_(choice) {
  const std::vector<double>& heights = hosts.centres;
  const Range layers{std::ranges::lower_bound(heights, choice.lowest) - heights.begin(),
                     std::ranges::upper_bound(heights, choice.highest) - heights.begin()};
  if (layers.empty()) {
    fail(PRETILT_ERROR_OPTIONS, "option \"blocks\" leaves no layer: their centres lie from ",
         heights.front(), " to ", heights.back(), " cm");
  }
  first_layer_ = layers.begin << choice_.level;
  pretilt_grid refined = public_grid(hosts);
  for (const auto& [cells, spacing] :
       {std::pair(&refined.nx, &refined.dx), {&refined.ny, &refined.dy}}) {
    *spacing = std::ldexp(*spacing, -choice_.level);
    if (*cells > 1) *cells <<= choice_.level;
  }
  refined.nz = layers.size() << choice_.level;
  if (refined.nz > limits::kCellsPerAxis)
    fail(PRETILT_ERROR_OPTIONS, "option \"blocks.level\" gives ", refined.nz, " layers");
  const std::vector<double> faces = finer_faces(hosts, layers, choice_.level);
  refined.z_faces = faces.data();
  refined.z = choice_.level == 0 ? &heights[layers.begin] : nullptr;
  std::ranges::fill(refined.block_start, 0);
  std::ranges::fill(refined.block_size, 1);
  grid_ = checked_grid(refined);
  const std::array cells{grid_.nx, grid_.ny, grid_.nz};
  layout_ = z_order_layout(cells, best_split(cells, ranks));
  grid_.subdomain = z_order_subdomain(layout_, rank);
}

std::vector<std::pair<Index, Box>> OwnGrid::ranks_under(const Box& cells) const {
  const auto along = [](const std::vector<Range>& parts, Range range) {
    const Range inside = range.within({0, parts.back().end});
    return inside.empty()
               ? Range{}
               : Range{part_with(parts, inside.begin), part_with(parts, inside.end - 1) + 1};
  };
  const auto& [in_x, in_y, in_z] = layout_.parts;
  const Box places{along(in_x, cells.x), along(in_y, cells.y), along(in_z, cells.z)};
  std::vector<std::pair<Index, Box>> ranks;
  for (Index z = places.z.begin; z < places.z.end; ++z) {
    for (Index y = places.y.begin; y < places.y.end; ++y) {
      for (Index x = places.x.begin; x < places.x.end; ++x)
        ranks.emplace_back(layout_.rank_at({x, y, z}), cells.within({in_x[x], in_y[y], in_z[z]}));
    }
  }
  return ranks;
}

HostBlock OwnGrid::place(const pretilt_block& given, Index number) const {
  const auto refuse = [&](const auto&... parts) {
    fail(PRETILT_ERROR_ARGUMENT, "block ", number, ": ", parts...);
  };
  if (given.level < -limits::kLevels || given.level > limits::kLevels)
    refuse("its level is ", given.level, "; the limit is ", limits::kLevels, " either way");
  const auto finer = [](Index cells, Index levels) {
    return levels < 0 ? cells >> -levels : cells << levels;
  };
  HostBlock block{};
  for (int axis = 0; Range Box::*const along : {&Box::x, &Box::y, &Box::z}) {
    const Index root_cells = std::array{host_grid_.nx, host_grid_.ny, host_grid_.nz}[axis];
    const bool is_flat = root_cells == 1 && axis < 2;
    const Index cells = is_flat ? 1 : finer(root_cells, given.level);
    const Index start = given.start[axis];
    const Index size = given.size[axis];
    const char name = "xyz"[axis];
    if (start < 0 || size < 1 || size > limits::kCellsPerAxis || start > cells - size) {
      refuse("its ", size, " cells from ", name, " = ", start, " do not lie inside the ", cells,
             " that the box has on level ", given.level);
    }
    const int fineness = block.fineness[axis++] =
        is_flat ? 0 : static_cast<int>(given.level) - choice_.level;
    const Range on_grid{finer(start, -fineness), finer(start + size, -fineness)};
    block.own.*along = {start, start + size};
    if (finer(on_grid.begin, fineness) != start || finer(on_grid.end, fineness) != start + size) {
      refuse("its ", size, " cells from ", name, " = ", start, " on level ", given.level,
             " fill no whole cells of the radiation's level ", choice_.level,
             "; raise the option \"blocks.level\"");
    }
    block.on_grid.*along = on_grid;
  }
  Range& layers = block.on_grid.z;
  layers = {layers.begin - first_layer_, layers.end - first_layer_};
  const Range inside = layers.within(grid_.layers());
  const Index step = Index{1} << std::max(-block.fineness[2], 0);
  if (!inside.empty() && ((inside.begin - layers.begin) % step != 0 || inside.size() % step != 0))
    refuse("the radiation's heights end within its cells; change the option \"blocks\"");
  return block;
}

}  // namespace pretilt
