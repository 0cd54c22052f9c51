#include "parallel/domain/rank_layout.hpp"

#include <map>
#include <optional>

namespace pretilt {
namespace {

constexpr std::array<Range Box::*, 3> kAxes{&Box::x, &Box::y, &Box::z};

// Hosts number their ranks so that a step along one axis adds the same to a rank, wherever it is
// along the other two. The ranks on three edges of the box then tell all others. This finds nothing
// unless every rank lies where those edges put it.
std::optional<RankLayout> layout_from_edges(const Grid& grid, Communicator& comm) {
  const std::array cells{grid.nx, grid.ny, grid.nz};
  const Box& own = grid.subdomain;
  // For each cell of an edge at which a subdomain begins: its end, and its rank.
  std::vector<double> edges;
  comm.share_errors([&] { edges.resize(2 * (cells[0] + cells[1] + cells[2])); });
  const auto entry = [&](int axis, Index cell) {
    return &edges[2 * (cell + (axis > 0 ? cells[0] : 0) + (axis > 1 ? cells[1] : 0))];
  };
  for (int axis = 0; axis < 3; ++axis) {
    if ((own.*kAxes[(axis + 1) % 3]).begin > 0 || (own.*kAxes[(axis + 2) % 3]).begin > 0) continue;
    double* const mine = entry(axis, (own.*kAxes[axis]).begin);
    mine[0] = static_cast<double>((own.*kAxes[axis]).end);
    mine[1] = static_cast<double>(comm.rank());
  }
  comm.max(edges);

  RankLayout layout;
  std::array<std::vector<Index>, 3> ranks;
  std::array<Index, 3> place{};
  bool fits = true;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<Range>& parts = layout.parts[axis];
    Index cell = 0;
    for (; cell < cells[axis] && entry(axis, cell)[0] > 0; cell = parts.back().end) {
      parts.push_back({cell, static_cast<Index>(entry(axis, cell)[0])});
      ranks[axis].push_back(static_cast<Index>(entry(axis, cell)[1]));
    }
    place[axis] = std::ranges::find(parts, own.*kAxes[axis]) - parts.begin();
    fits = fits && cell == cells[axis] && place[axis] < std::ssize(parts);
  }
  layout.rank_at = [ranks](RankCoordinates at) {
    return ranks[0][at.x] + ranks[1][at.y] + ranks[2][at.z] - 2 * ranks[0][0];
  };
  fits = fits &&
         std::ssize(ranks[0]) * std::ssize(ranks[1]) * std::ssize(ranks[2]) == comm.size() &&
         layout.rank_at({place[0], place[1], place[2]}) == comm.rank();
  double misfits = fits ? 0 : 1;
  comm.max({&misfits, 1});
  return misfits == 0 ? std::optional(std::move(layout)) : std::nullopt;
}

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  fail(PRETILT_ERROR_ARGUMENT,
       "the ranks' blocks do not tile the box as a Cartesian grid: ", parts...);
}

// Each rank adds its own bounds to the zeros of the others.
std::vector<Box> all_subdomains(const Box& own, Communicator& comm) {
  constexpr Index kBoundsPerBox = 6;
  std::vector<double> bounds;
  std::vector<Box> all;
  comm.share_errors([&] {
    bounds.resize(kBoundsPerBox * comm.size());
    all.resize(comm.size());
  });
  for (Index at = kBoundsPerBox * comm.rank();
       const Index bound : {own.x.begin, own.x.end, own.y.begin, own.y.end, own.z.begin, own.z.end})
    bounds[at++] = static_cast<double>(bound);
  comm.sum(bounds);
  for (Index at = 0; auto& [x, y, z] : all) {
    for (Index* bound : {&x.begin, &x.end, &y.begin, &y.end, &z.begin, &z.end})
      *bound = static_cast<Index>(bounds[at++]);
  }
  return all;
}

std::vector<Range> parts_along(const std::vector<Box>& subdomains, Range Box::*axis, char name,
                               Index cells) {
  std::map<std::pair<Index, Index>, Index> first_rank_with;
  for (Index rank = 0; rank < std::ssize(subdomains); ++rank) {
    first_rank_with.insert({{(subdomains[rank].*axis).begin, (subdomains[rank].*axis).end}, rank});
  }
  std::vector<Range> parts;
  Index covered = 0;
  for (const auto& [bounds, rank] : first_rank_with) {
    if (bounds.first != covered) {
      refuse("rank ", rank, " starts at ", name, " = ", bounds.first, ", where ", covered,
             " would leave no ", bounds.first > covered ? "gap" : "overlap");
    }
    parts.push_back({bounds.first, bounds.second});
    covered = bounds.second;
  }
  if (covered != cells) refuse("they end at ", name, " = ", covered, " of ", cells);
  return parts;
}

// This serves any numbering, and names what is wrong with subdomains that do not tile the box.
RankLayout layout_from_all(const Grid& grid, Communicator& comm) {
  const std::vector<Box> subdomains = all_subdomains(grid.subdomain, comm);
  RankLayout layout{{parts_along(subdomains, &Box::x, grid.is_turned ? 'y' : 'x', grid.nx),
                     parts_along(subdomains, &Box::y, grid.is_turned ? 'x' : 'y', grid.ny),
                     parts_along(subdomains, &Box::z, 'z', grid.nz)},
                    {}};
  const auto& [x, y, z] = layout.parts;
  if (std::ssize(x) * std::ssize(y) * std::ssize(z) != comm.size()) {
    refuse("they cut it into ", x.size(), " x ", y.size(), " x ", z.size(), " parts for ",
           comm.size(), " ranks");
  }
  const auto number = [in_x = std::ssize(x), in_y = std::ssize(y)](RankCoordinates at) {
    return (at.z * in_y + at.y) * in_x + at.x;
  };
  std::vector<Index> ranks(comm.size(), -1);
  for (Index rank = 0; rank < comm.size(); ++rank) {
    const Box& box = subdomains[rank];
    Index& owner = ranks[number(
        {part_with(x, box.x.begin), part_with(y, box.y.begin), part_with(z, box.z.begin)})];
    if (owner >= 0) refuse("ranks ", owner, " and ", rank, " hold the same block");
    owner = rank;
  }
  layout.rank_at = [number, ranks = std::move(ranks)](RankCoordinates at) {
    return ranks[number(at)];
  };
  return layout;
}

}  // namespace

RankLayout RankLayout::of_host(const Grid& grid, Communicator& comm) {
  if (comm.size() == 1 && grid.subdomain.cells() != grid.nx * grid.ny * grid.nz) {
    fail(PRETILT_ERROR_STATE,
         "the grid's block is only part of the box; call pretilt_mpi_attach to join the others");
  }
  std::optional<RankLayout> layout = layout_from_edges(grid, comm);
  return layout ? std::move(*layout) : layout_from_all(grid, comm);
}

RankLayout RankLayout::turned() const {
  return {{parts[1], parts[0], parts[2]}, [unturned = rank_at](RankCoordinates at) {
            return unturned({at.y, at.x, at.z});
          }};
}

}  // namespace pretilt
