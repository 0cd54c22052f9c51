#include "parallel/domain/decomposition.hpp"

#include <map>

namespace pretilt {
namespace {

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  fail(PRETILT_ERROR_ARGUMENT,
       "the ranks' blocks do not tile the box as a Cartesian grid: ", parts...);
}

AxisSplit split_along(const std::vector<Box>& subdomains, Range Box::*axis, char name, Index cells,
                      Index my_rank) {
  std::map<std::pair<Index, Index>, Index> first_rank_with;
  for (Index rank = 0; rank < std::ssize(subdomains); ++rank) {
    first_rank_with.insert({{(subdomains[rank].*axis).begin, (subdomains[rank].*axis).end}, rank});
  }
  AxisSplit split;
  Index covered = 0;
  for (const auto& [bounds, rank] : first_rank_with) {
    if (bounds.first != covered) {
      refuse("rank ", rank, " starts at ", name, " = ", bounds.first, ", where ", covered,
             " would leave no ", bounds.first > covered ? "gap" : "overlap");
    }
    split.parts.push_back({bounds.first, bounds.second});
    covered = bounds.second;
  }
  if (covered != cells) refuse("they end at ", name, " = ", covered, " of ", cells);
  split.mine = split.part_with((subdomains[my_rank].*axis).begin);
  return split;
}

}  // namespace

// Each rank adds its own bounds to the zeros of the others.
std::vector<Box> all_gather_boxes(Communicator& comm, Range own, Index count,
                                  const std::function<Box(Index)>& box) {
  constexpr Index kBoundsPerBox = 6;
  std::vector<double> bounds;
  std::vector<Box> all;
  comm.share_errors([&] {
    bounds.resize(kBoundsPerBox * count);
    all.resize(count);
  });
  for (Index i = 0, at = kBoundsPerBox * own.begin; i < own.size(); ++i) {
    const auto [x, y, z] = box(i);
    for (const Index bound : {x.begin, x.end, y.begin, y.end, z.begin, z.end})
      bounds[at++] = static_cast<double>(bound);
  }
  comm.sum(bounds);
  for (Index at = 0; auto& [x, y, z] : all) {
    for (Index* bound : {&x.begin, &x.end, &y.begin, &y.end, &z.begin, &z.end})
      *bound = static_cast<Index>(bounds[at++]);
  }
  return all;
}

Decomposition::Decomposition(const Grid& grid, Communicator& comm) {
  if (comm.size() == 1 && grid.subdomain.cells() != grid.nx * grid.ny * grid.nz) {
    fail(PRETILT_ERROR_STATE,
         "the grid's block is only part of the box; call pretilt_mpi_attach to join the others");
  }
  const std::vector<Box> subdomains = all_gather_boxes(
      comm, {comm.rank(), comm.rank() + 1}, comm.size(), [&](Index) { return grid.subdomain; });
  x = split_along(subdomains, &Box::x, grid.is_turned ? 'y' : 'x', grid.nx, comm.rank());
  y = split_along(subdomains, &Box::y, grid.is_turned ? 'x' : 'y', grid.ny, comm.rank());
  z = split_along(subdomains, &Box::z, 'z', grid.nz, comm.rank());
  x.side = grid.sides.x;
  y.side = grid.sides.y;
  if (x.count() * y.count() * z.count() != comm.size()) {
    refuse("they cut it into ", x.count(), " x ", y.count(), " x ", z.count(), " parts for ",
           comm.size(), " ranks");
  }
  ranks_.assign(comm.size(), -1);
  for (Index rank = 0; rank < comm.size(); ++rank) {
    const Box& box = subdomains[rank];
    Index& owner =
        ranks_[(z.part_with(box.z.begin) * y.count() + y.part_with(box.y.begin)) * x.count() +
               x.part_with(box.x.begin)];
    if (owner >= 0) refuse("ranks ", owner, " and ", rank, " hold the same block");
    owner = rank;
  }
}

std::vector<RankCoordinates> Decomposition::peers(const RankBoxes& boxes, Role role) const {
  const auto along = [role](const AxisSplit& axis, const auto& overlaps) {
    std::vector<Index> parts;
    for (Index part = 0; part < axis.count(); ++part) {
      if (role == Role::kUser ? overlaps(axis.mine, part) : overlaps(part, axis.mine))
        parts.push_back(part);
    }
    return parts;
  };
  const auto sideways = [&](const AxisSplit& axis, const std::vector<Windows>& used) {
    return along(axis, [&](Index user, Index owner) {
      bool found = false;
      for (const Window& window : used[user]) {
        const Range cells = window.cells;
        axis.repeated().for_each_image(
            cells.within({cells.begin, cells.begin + axis.repeated().period()}), axis.parts[owner],
            [&](Range, Range, bool) { found = true; });
      }
      return found;
    });
  };
  const auto shares_layers = [&](Index user, Index owner) {
    return !boxes.z[user].within(z.parts[owner]).empty();
  };
  const std::vector<Index> along_x = sideways(x, boxes.x);
  const std::vector<Index> along_y = sideways(y, boxes.y);
  std::vector<RankCoordinates> result;
  for (const Index k : along(z, shares_layers)) {
    for (const Index j : along_y) {
      for (const Index i : along_x) result.push_back({i, j, k});
    }
  }
  return result;
}

}  // namespace pretilt
