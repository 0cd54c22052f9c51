// The vector loops leave out work wherever that changes nothing. These media lie on both sides of
// each such choice, and the plain version or the emulated device, which take none, are the check.
#include <random>

#include "api/dispatch/dispatch.hpp"
#include "support/rig.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(shortcuts)

// In the worst cell, over the greatest heating of its layer.
double distance_from_plain(Rig& rig) {
  const Field fast = rig.set(R"({"method": "pretilt"})").compute();
  const Field plain = rig.set(R"({"method": "pretilt-plain"})").compute();
  double worst = 0;
  for (Index k = 0; k < plain.nz; ++k)
    worst = std::max(
        worst, (fast - plain).layers({k, k + 1}).largest() / plain.layers({k, k + 1}).largest());
  return worst;
}

// Ranks may judge a layer differently, since each knows only its own part of the spline.
BOOST_AUTO_TEST_CASE(smooth_gas_gets_the_same_samples_in_a_layer_of_any_roughness) {
  constexpr Index kPitch = 4 * kPack;
  constexpr Index kRows = 5;
  constexpr Index kPlane = kPitch * (kRows + 2);
  constexpr Index kRays = 2 * kPack * kRows;
  std::mt19937 random(1);
  std::vector<float> logs(6 * kPlane);
  for (float& log : logs) log = std::uniform_real_distribution(-1.5F, 1.5F)(random);
  std::array<Index, kPitch> columns{};
  std::array<Index, kRows + 2> rows{};
  for (Index i = 0; i < kPitch; ++i) columns[i] = i;
  for (Index j = 0; j < kRows + 2; ++j) rows[j] = j * kPitch;
  const auto stencil = SlabStencil::of(slab_weights(0.3, 0), slab_weights(-0.1, 0),
                                       slab_weights(0.45, 0), kPlane, 0.7F);
  for (const Kernels* kernels : available_kernels()) {
    for (const Index lead : {0, 7, 15}) {
      const auto samples = [&](Roughness roughness) {
        std::vector<float> result(2 * kRays);
        SlabSampling slab{{kRows, 2 * kPack, 2 * kPack, lead, 4, columns.data(), rows.data()},
                          &stencil,
                          &logs[kPlane],
                          &logs[4 * kPlane],
                          nullptr,
                          &logs[kPlane],
                          {result.data(), &result[kRays]}};
        kernels->rays.sample_slabs({&slab, 1}, roughness);
        return result;
      };
      // A compiler may fuse a multiplication and an addition in one loop and not in another.
      for (const Roughness roughness : {Roughness::kSteepSource, Roughness::kDiscontinuous}) {
        BOOST_TEST(samples(roughness) == samples(Roughness::kSmooth),
                   boost::test_tools::tolerance(1e-6F) << boost::test_tools::per_element());
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(rays_find_single_thick_cells_in_averaged_gas) {
  Rig rig(64, 5, 7, 1, single_ray(0.4, 30));
  rig.bind_medium([](auto...) { return 0.05; }, [](double x, auto...) { return 1 + x / 64; });
  for (const auto& [i, j, k] : {std::array{0, 4, 2}, {31, 2, 3}, {47, 0, 4}, {17, 3, 5}})
    rig.bound(PRETILT_EXTINCTION)(i, j, k) = 10;
  BOOST_TEST(distance_from_plain(rig) < 1e-4);
}

// The spline's sums along z and y widen the jumps of a chequer before those along x meet them.
BOOST_AUTO_TEST_CASE(the_limits_on_a_chequer_set_in_as_its_contrast_grows) {
  Rig rig(6, 6, 8, 1, single_ray(0.7, 20));
  rig.set(R"({"thin_shortcut": false})");
  for (const int field : {PRETILT_EXTINCTION, PRETILT_SOURCE}) {
    for (const double octaves : {1, 2, 3, 5, 8, 11, 14, 20}) {
      rig.bind_medium([](auto...) { return 0.5; }, [](auto...) { return 1; });
      rig.bound(field).fill([&](Index i, Index j, Index k) {
        return std::exp2((i + j + k) % 2 == 0 ? 0 : -octaves);
      });
      BOOST_TEST_INFO("field " << field << ", " << octaves << " octaves");
      BOOST_TEST(distance_from_plain(rig) < 1e-4);
    }
  }
}

// The diffusion limit and the bound share values between neighbours, within parts of a layer.
BOOST_AUTO_TEST_CASE(a_layer_of_several_parts_has_no_seams) {
  Rig rig(270, 18, 5);
  std::mt19937 random(2);
  const auto noise = [&] { return std::uniform_real_distribution(1.0, 2.0)(random); };
  rig.bind_medium([&](double, double, double z) { return (z < 3 ? 10 : 1) * noise(); },
                  [&](auto...) { return noise(); });
  rig.bind(PRETILT_HEAT_CAPACITY, rig.sample([](auto...) { return 1; }));
  rig.bind(PRETILT_TEMPERATURE, rig.sample([](auto...) { return 1; }));
  const std::array fields{PRETILT_HEATING, PRETILT_RELAXATION_RATE};
  const std::array found{rig.compute(fields[0]), rig.compute(fields[1])};
  rig.set(R"({"device": "emulated"})");
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const Field expected = rig.compute(fields[i]);
    BOOST_TEST((found[i] - expected).largest() < 1e-4 * expected.largest());
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
