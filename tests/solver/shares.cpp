// How levels of ranks share out the layers.
#include "parallel/domain/load_balance.hpp"

#include <boost/test/unit_test.hpp>
#include <random>

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(shares)

BOOST_AUTO_TEST_CASE(every_direction_crosses_the_same_levels_and_every_layer_once) {
  for (int seed = 0; seed < 2000; ++seed) {
    std::mt19937 random(seed);
    const auto below = [&](Index end) { return static_cast<Index>(random() % end); };
    std::vector<Range> own{{0, 1 + below(9)}};
    for (Index more = below(6); more > 0; --more) {
      own.push_back({own.back().end, own.back().end + 1 + below(9)});
    }
    const Index first = below(own.back().end);
    const Range all{first, first + 1 + below(own.back().end - first)};
    const Index borrowed = below(2) == 0 ? below(7) : all.end;
    const Index directions = 1 + below(5);
    std::vector<double> costs(all.size() * directions);
    for (double& cost : costs) cost = 0.1 * static_cast<double>(1 + below(50));

    const Index max_layers = 9 + below(20);
    std::vector<double> other_work(seed % 2 * own.size());
    for (double& work : other_work) work = static_cast<double>(below(100));
    const LoadBalance shares(own, {borrowed, max_layers}, all, costs, other_work);
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    for (Index direction = 0; direction < directions; ++direction) {
      Index reached = all.begin;
      for (Index level = 0; level < std::ssize(own); ++level) {
        const Range layers = shares.layers(level, direction);
        const Range for_any = shares.by_z_group()[level];
        BOOST_TEST_REQUIRE(layers.empty() == for_any.empty());
        if (layers.empty()) continue;
        BOOST_TEST_REQUIRE(layers.begin == reached);
        BOOST_TEST_REQUIRE((layers.within(for_any).within(own[level].widened(borrowed)) == layers));
        BOOST_TEST_REQUIRE((for_any.within(own[level].widened(borrowed)) == for_any));
        BOOST_TEST_REQUIRE(for_any.size() <= max_layers + 2);
        reached = layers.end;
      }
      BOOST_TEST_REQUIRE(reached == all.end);
    }
  }
}

BOOST_AUTO_TEST_CASE(two_levels_split_a_layer_to_get_the_same_work) {
  const LoadBalance shares({{0, 8}, {8, 16}}, {6, 16}, {7, 16}, std::vector<double>(36, 1.0));
  for (Index direction = 0; direction < 4; ++direction) {
    BOOST_TEST(shares.layers(0, direction).end == (direction < 2 ? 12 : 11));
  }
}

BOOST_AUTO_TEST_CASE(no_layer_moves_unless_that_relieves_the_busiest_level) {
  std::vector<double> costs(16, 1.0);
  std::fill(costs.begin() + 12, costs.end(), 10.0);
  const LoadBalance shares({{0, 4}, {4, 8}, {8, 12}, {12, 16}}, {1, 16}, {0, 16}, costs);
  BOOST_TEST((shares.by_z_group() == std::vector<Range>{{0, 4}, {4, 8}, {8, 13}, {13, 16}}));
}

BOOST_AUTO_TEST_CASE(levels_far_from_the_rays_take_their_part) {
  const LoadBalance shares({{0, 4}, {4, 8}, {8, 12}, {12, 16}}, {16, 8}, {12, 16}, {1, 1, 1, 1});
  BOOST_TEST((shares.by_z_group() == std::vector<Range>{{12, 13}, {13, 14}, {14, 15}, {15, 16}}));
}

BOOST_AUTO_TEST_CASE(a_z_group_with_other_work_solves_fewer_layers) {
  const auto layers_with = [](const std::vector<double>& other_work) {
    return LoadBalance({{0, 4}, {4, 8}, {8, 12}}, {12, 12}, {0, 12}, std::vector(12, 1.0),
                       other_work)
        .by_z_group();
  };
  BOOST_TEST((layers_with({0, 3, 0}) == std::vector<Range>{{0, 5}, {5, 7}, {7, 12}}));
  BOOST_TEST(layers_with({0, 7, 0})[1].empty());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
