// Images of a part of a periodic box, against the same pixels of the whole.
#include "inspect/star.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(cut_outs)

const Star kWide{.period = 80};

Rig part_of_the_star() {
  pretilt_grid grid = kWide.grid(48, 40);
  grid.open_x = grid.open_y = 1;
  return kWide.in(grid);
}

BOOST_AUTO_TEST_CASE(every_pixel_is_right_or_not_a_number) {
  Rig whole = kWide.in(kWide.grid(80, 80));
  Rig part = part_of_the_star();
  for (const auto& [mu, phi] : {std::pair(1.0, 0.0), {0.9, 90.0}, {0.6, 200.0}, {0.5, 0.0}}) {
    pretilt_view view = view_of(mu, phi, 0, 500);
    view.flags = PRETILT_VIEW_AT_HEIGHT;
    view.height = 5e7;
    Field heights;
    const Field found = part.image(view, &heights);
    const Field expected = whole.image(view).part({{0, 48}, {0, 40}, {0, 1}});
    double lost = 0;
    double worst = 0;
    for (std::size_t i = 0; i < found.values.size(); ++i) {
      BOOST_TEST(std::isnan(found.values[i]) == std::isnan(heights.values[i]));
      if (std::isnan(found.values[i])) {
        lost += 1.0 / (48 * 40);
      } else {
        worst = std::max(worst, std::abs(found.values[i] / expected.values[i] - 1));
      }
    }
    BOOST_TEST_MESSAGE("mu " << mu << ": " << lost << " lost, the rest within " << worst);
    BOOST_TEST(worst < 3e-3);
    BOOST_TEST((lost == 0) == (mu == 1));
    BOOST_TEST(lost < 0.85);
  }
}

BOOST_AUTO_TEST_CASE(a_clear_box_keeps_only_the_rays_that_cross_it_whole) {
  pretilt_grid grid = grid_of(30, 2, 10, 1, 1, 1);
  grid.open_x = 1;
  Rig rig(grid);
  rig.bind_medium([](auto...) { return 1e-6; }, [](auto...) { return 1; });
  const Field image = rig.image(view_of(std::sqrt(0.5)));  // 10 cells to the side
  BOOST_TEST(std::isnan(image(10, 0)));
  BOOST_TEST(image.part({{13, 28}, {0, 2}, {0, 1}}).largest() == 1,
             boost::test_tools::tolerance(1e-4));
  BOOST_TEST(std::isfinite(rig.image(view_of(0.3, 90)).largest()));
}

BOOST_AUTO_TEST_CASE(the_heating_is_refused) {
  check_refusal([] { part_of_the_star().compute(); }, PRETILT_ERROR_UNSUPPORTED,
                {"not periodic in x"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
