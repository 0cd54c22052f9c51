#include "physics/opacity/continuum.hpp"

#include <sstream>

#include "support/files.hpp"
#include "support/rig.hpp"
#include "support/table_file.hpp"

namespace pretilt::test {

BOOST_AUTO_TEST_SUITE(continuum)

// Per gram, through the solver: the optical depth of half a cell.
double opacity_at(double temperature, double pressure, const std::string& options) {
  Rig rig(1, 1, 1, 2, options);
  rig.bind(PRETILT_TEMPERATURE, Field(1, 1, 1, temperature));
  rig.bind(PRETILT_PRESSURE, Field(1, 1, 1, pressure));
  rig.bind(PRETILT_DENSITY, Field(1, 1, 1, 1e-7));
  return rig.compute(PRETILT_OPTICAL_DEPTH)(0, 0) / 1e-7;
}

BOOST_AUTO_TEST_CASE(an_opaque_isothermal_gas_shines_with_plancks_function) {
  Rig rig(2, 2, 20, 1e8);
  rig.bind(PRETILT_TEMPERATURE, Field(2, 2, 20, 6000));
  rig.bind(PRETILT_PRESSURE, Field(2, 2, 20, 1e5));
  for (const double nm : {380.0, 500.0, 1600.0, 5000.0}) {
    const double planck = 1.191043e-5 / std::pow(nm * 1e-7, 5) / std::expm1(1.438777e7 / nm / 6000);
    BOOST_TEST(rig.image(view_of(1, 0, 0, nm)).mean() == planck,
               boost::test_tools::tolerance(3e-4));
  }
  BOOST_TEST(rig.image(view_of(1)).mean() == 5.670374e-5 / kPi * std::pow(6000, 4),
             boost::test_tools::tolerance(1e-5));
}

BOOST_AUTO_TEST_CASE(pressure_or_density_alone_gives_the_same_as_both) {
  const auto depth = [](bool with_pressure, bool with_density) {
    Rig rig(1, 1, 4, 1e6);
    rig.bind(PRETILT_TEMPERATURE, Field(1, 1, 4, 9000));
    if (with_pressure) rig.bind(PRETILT_PRESSURE, Field(1, 1, 4, 7e4));
    if (with_density)
      rig.bind(PRETILT_DENSITY,
               Field(1, 1, 4, Isotherm(solar_elements(), 9000).at_pressure(7e4).density));
    return rig.compute(PRETILT_OPTICAL_DEPTH);
  };
  BOOST_TEST(relative_error(depth(true, false), depth(true, true)) < 0.01);
  BOOST_TEST(relative_error(depth(false, true), depth(true, true)) < 0.01);
}

BOOST_AUTO_TEST_CASE(hot_thin_gas_scatters_like_free_electrons) {
  // 0.2 (1 + X) cm^2/g
  BOOST_TEST(opacity_at(1.5e5, 1, "{}") == 0.2 * 1.738, boost::test_tools::tolerance(0.02));
}

BOOST_AUTO_TEST_CASE(cool_gas_owes_its_opacity_to_the_metals) {
  const double solar = opacity_at(4500, 1e4, "{}");
  BOOST_TEST(opacity_at(4500, 1e4, R"({"metallicity": -1})") < 0.3 * solar);
  BOOST_TEST(opacity_at(4500, 1e4, R"({"abundances": {"Mg": 8.6}})") > 2 * solar);
}

struct MarcsLayer {
  double tau, temperature, electron_pressure, pressure;
};

std::vector<MarcsLayer> marcs_sun() {
  std::ifstream file(data_path("solar/marcs_sun.mod"));
  std::string line;
  while (std::getline(file, line) && line.find("lgTau5") == std::string::npos) {
  }
  std::vector<MarcsLayer> layers;
  for (std::array<double, 7> v{}; std::getline(file, line) && std::istringstream(line) >> v[0] >>
                                                                  v[1] >> v[2] >> v[3] >> v[4] >>
                                                                  v[5] >> v[6];) {
    layers.push_back({std::pow(10, v[2]), v[4], v[5], v[6]});
  }
  BOOST_REQUIRE(layers.size() == 56U);
  return layers;
}

BOOST_AUTO_TEST_CASE(the_electron_pressure_follows_the_marcs_sun, *needs_data()) {
  double worst = 0;
  for (const MarcsLayer& layer : marcs_sun()) {
    if (layer.tau < 0.01 || layer.tau > 3) continue;
    const GasState gas = Isotherm(solar_elements(), layer.temperature).at_pressure(layer.pressure);
    worst = std::max(worst, std::abs(gas.electron_pressure / layer.electron_pressure - 1));
  }
  BOOST_TEST_MESSAGE("worst electron pressure: " << worst);
  BOOST_TEST(worst < 0.15);
}

BOOST_AUTO_TEST_CASE(the_opacity_at_500_nm_follows_murams_table, *needs_data()) {
  const std::string table = table_option(data_path("tables/kappa_grey.dat"));
  double worst = 0;
  for (const MarcsLayer& layer : marcs_sun()) {
    if (layer.temperature < 4500 || layer.temperature > 9000) continue;
    const GasState gas = Isotherm(solar_elements(), layer.temperature).at_pressure(layer.pressure);
    const double ours = Absorbers(layer.temperature, 500e-7).extinction(gas) / gas.density;
    worst =
        std::max(worst, std::abs(ours / opacity_at(layer.temperature, layer.pressure, table) - 1));
  }
  BOOST_TEST_MESSAGE("worst opacity: " << worst);
  BOOST_TEST(worst < 0.15);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
