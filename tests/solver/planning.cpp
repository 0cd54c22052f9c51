// What one rank of very many spends on its plans. The other ranks are a mock transport.
#include <boost/test/unit_test.hpp>
#include <map>

#include "parallel/blocks/block_distribution.hpp"
#include "parallel/blocks/z_order_layout.hpp"
#include "parallel/domain/redistribution.hpp"

namespace pretilt::test {
namespace {

constexpr std::array<Index, 3> kCells{512, 512, 256};
// From 64 to 32,768 ranks, the logarithm grows by this factor.
constexpr double kLogGrowth = 2.5;

// Messages arrive empty. A long reduction has the maxima of all that were as long, from whichever
// ranks have had their turn.
struct MockRanks {
  std::map<Index, std::vector<double>> maxima;
  Index values = 0;  // that have passed through the transport

  void join(Communicator& comm, Index rank, Index ranks) {
    pretilt_transport transport{sizeof transport, this, rank, ranks};
    transport.send = [](void* self, Index, std::int32_t, const float*, Index count, Index*) {
      static_cast<MockRanks*>(self)->values += count;
      return 0;
    };
    transport.receive = [](void*, Index, std::int32_t, float* data, Index count, Index*) {
      std::fill_n(data, count, 0.0F);
      return 0;
    };
    transport.wait = [](void*, Index) { return 0; };
    transport.reduce = [](void* self, std::int32_t, double* own, Index count) {
      auto& mock = *static_cast<MockRanks*>(self);
      mock.values += count;
      if (count < 16) {
        std::fill_n(own, count, 0.0);  // no rank has anything to object
        return 0;
      }
      std::vector<double>& all = mock.maxima[count];
      all.resize(count);
      for (Index i = 0; i < count; ++i) own[i] = all[i] = std::max(all[i], own[i]);
      return 0;
    };
    comm.join(transport);
  }
};

Grid grid_with(const Box& own) {
  return checked_grid({.struct_size = sizeof(pretilt_grid),
                       .nx = kCells[0],
                       .ny = kCells[1],
                       .nz = kCells[2],
                       .dx = 1e6,
                       .dy = 1e6,
                       .dz = 1e6,
                       .block_start = {own.x.begin, own.y.begin, own.z.begin},
                       .block_size = {own.x.size(), own.y.size(), own.z.size()}});
}

struct Costs {
  double to_set_up, to_regrid;  // values through the transport
  double for_a_view;            // questions about a rank's columns in one layer
};

// For the rank in the middle of side^3.
Costs costs_on(Index side) {
  const Index ranks = side * side * side;
  const auto number = [&](RankCoordinates at) { return (at.y * side + at.x) * side + at.z; };
  const auto subdomain = [&](RankCoordinates at) {
    return Box{Range{0, kCells[0]}.part(at.x, side), Range{0, kCells[1]}.part(at.y, side),
               Range{0, kCells[2]}.part(at.z, side)};
  };
  MockRanks mock;
  Communicator comm;
  const auto set_up = [&](RankCoordinates at) {
    mock.join(comm, number(at), ranks);
    mock.values = 0;
    return RankLayout::of_host(grid_with(subdomain(at)), comm);
  };
  for (Index i = 0; i < side; ++i) {
    for (const RankCoordinates on_edge : {RankCoordinates{i, 0, 0}, {0, i, 0}, {0, 0, i}})
      set_up(on_edge);
  }
  const RankCoordinates middle{side / 2, side / 2, side / 2};
  const Grid grid = grid_with(subdomain(middle));
  const Domain domain(grid, comm, set_up(middle));
  BOOST_TEST(domain.split.rank_at(1, side - 1, 2) == number({1, side - 1, 2}));
  Costs costs{.to_set_up = static_cast<double>(mock.values)};

  // Lines of sight that drift round the box in x and in y.
  const auto margins = [](Index layer) {
    return Columns{{3 * layer, 3 * layer + 5}, {-2 * layer - 5, -2 * layer}};
  };
  const Exchange view =
      plan_redistribution(domain, grid.layers(), margins, [&](RankCoordinates at, Index layer) {
        ++costs.for_a_view;
        const auto [x, y, z] = subdomain(at);
        const Range rows = y.part(at.z, side);
        const auto [along_x, along_y] = margins(layer);
        return Columns{{x.begin + along_x.begin, x.end + along_x.end},
                       {rows.begin + along_y.begin, rows.end + along_y.end}};
      });
  BOOST_TEST(view.buffer_cells() > grid.subdomain.cells());

  const OwnGrid own(grid_with({{0, kCells[0]}, {0, kCells[1]}, {0, kCells[2]}}), {}, comm.rank(),
                    ranks);
  mock.values = 0;
  find_distribution(own, {{own.grid().subdomain, own.grid().subdomain, {}}}, comm);
  costs.to_regrid = static_cast<double>(mock.values);
  return costs;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(planning)

BOOST_AUTO_TEST_CASE(a_ranks_costs_grow_at_most_as_the_logarithm) {
  const Costs few = costs_on(4);
  const Costs many = costs_on(32);
  for (const auto& [name, cost] : {std::pair{"set-up", &Costs::to_set_up},
                                   {"regrid", &Costs::to_regrid},
                                   {"view", &Costs::for_a_view}}) {
    BOOST_TEST_MESSAGE(name << ": " << few.*cost << " on 64 ranks, " << many.*cost << " on 32768");
    BOOST_TEST((many.*cost) <= kLogGrowth * (few.*cost));
  }
}

BOOST_AUTO_TEST_CASE(the_z_order_is_that_of_a_sorted_list) {
  for (const std::array<Index, 3> parts :
       {std::array<Index, 3>{1, 1, 1}, {8, 8, 8}, {3, 5, 7}, {12, 1, 9}}) {
    const RankLayout layout = z_order_layout({96, 37, 9}, parts);
    const auto middle = [](Range range) { return (range.begin + range.end - 1) / 2; };
    std::map<Index, RankCoordinates> curve;
    for (Index i = 0; i < parts[0] * parts[1] * parts[2]; ++i) {
      const RankCoordinates at{i % parts[0], i / parts[0] % parts[1], i / parts[0] / parts[1]};
      curve[z_order_of(middle(layout.parts[0][at.x]), middle(layout.parts[1][at.y]),
                       middle(layout.parts[2][at.z]))] = at;
    }
    for (Index rank = 0; const auto& [place, at] : curve) {
      BOOST_TEST_REQUIRE(layout.rank_at(at) == rank);
      const Box expected{layout.parts[0][at.x], layout.parts[1][at.y], layout.parts[2][at.z]};
      BOOST_TEST_REQUIRE((z_order_subdomain(layout, rank++) == expected));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
