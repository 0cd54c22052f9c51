// Findings and cut-outs on blocks, against the whole box. Run on 12 ranks.
#include "inspect/star.hpp"
#include "mpi/split.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(split_inspection)

BOOST_AUTO_TEST_CASE(every_rank_finds_what_one_would) {
  const Split split({0, 13, 35}, {0, 10, 24}, {0, 20, 50, 80});
  const Star star{.has_corona = true};
  Rig rig = split.rig(star.grid(35, 24));
  star.bind_to(rig);
  const std::string expected = findings_of(star.in(star.grid(35, 24)));
  BOOST_TEST((expected.starts_with("corona") && expected.find("seam-in-x") != std::string::npos));
  BOOST_TEST(findings_of(rig) == expected);

  if (split.rank == 7) rig.set(R"({"simd": "scalar"})");
  const std::string scalar = "scalar: pretilt runs without vector instructions on 1 of 12 ranks";
  BOOST_TEST(findings_of(rig).starts_with(expected + scalar));
}

BOOST_AUTO_TEST_CASE(a_cut_out_loses_the_same_pixels) {
  const Split split({0, 13, 35}, {0, 10, 24}, {0, 12, 25, 40});
  pretilt_grid grid = Star().grid(35, 24);
  grid.open_x = 1;
  Rig rig = split.rig(grid);
  Rig whole = Star().in(grid);
  Star().bind_to(rig);
  const auto lost_pixels = [](Rig& of) {
    Field image = of.image(view_of(0.9, 20));
    return image.fill([&](auto... at) { return std::isnan(image(at...)) ? 1 : 0; });
  };
  BOOST_TEST(split.error(lost_pixels(rig), lost_pixels(whole)) == 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
