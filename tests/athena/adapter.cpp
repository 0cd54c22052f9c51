// Athena++'s calls to the adapter, against the same atmosphere solved directly. Run on 12 ranks.
#include <deque>

#include "../../examples/athena/surface_steering.hpp"
#include "mpi/split.hpp"
#include "pretilt_athena.hpp"
#include "support/files.hpp"

int Globals::my_rank = 0;
bool GENERAL_EOS = false;

namespace pretilt::test {

// Its x1 is the vertical, and it counts in 100 km, 1e-7 g/cm^3 and 10 km/s.
class AthenaRun {
 public:
  static constexpr double kPressure = 1e-7 * 1e12, kSeconds = 10;
  static constexpr const char* kOptions =
      R"({"opacity_law": {"opacity": 1, "temperature": 6000, "temperature_power": 6}})";

  AthenaRun() {
    MPI_Comm_rank(MPI_COMM_WORLD, &Globals::my_rank);
    std::array<char, 128> path{};
    folder_.path().copy(path.data(), path.size() - 1);
    MPI_Bcast(path.data(), path.size(), MPI_CHAR, 0, MPI_COMM_WORLD);
    std::filesystem::current_path(path.data());
    write_options();
    GENERAL_EOS = false;
    whole.bind_sun();
    mesh.mesh_size = {24, 8, 12, 0, 0, 0, 0, 0, 0};
    mesh.mesh_bcs[0] = mesh.mesh_bcs[1] = BoundaryFlag::reflect;
    mesh.ndim = 3;
    mesh.tlim = mesh.dt = 1e30;
    deal(0, false);
  }
  ~AthenaRun() {
    MPI_Barrier(MPI_COMM_WORLD);
    std::error_code ignored;
    std::filesystem::current_path(home_, ignored);
  }
  AthenaRun(const AthenaRun&) = delete;
  AthenaRun& operator=(const AthenaRun&) = delete;

  // `more` is further options, each with a comma after it.
  static void write_options(const std::string& more = "") {
    MPI_Barrier(MPI_COMM_WORLD);
    if (Globals::my_rank == 0) std::ofstream("pretilt.json") << '{' << more << kOptions + 1;
    MPI_Barrier(MPI_COMM_WORLD);
  }

  // Calls visit(k, j, i, our x, y and z on the root level).
  template <class Visit>
  static void for_cells(const MeshBlock& block, const Visit& visit) {
    const int finer = block.loc.level - 2;
    for (int n = 0; n < 8 * 4 * 4; ++n) {
      const int i = n % 8;
      const int j = n / 8 % 4;
      const int k = n / 32;
      visit(k + 2, j + 2, i + 2, (4 * block.loc.lx2 + j) >> finer, (4 * block.loc.lx3 + k) >> finer,
            (8 * block.loc.lx1 + i) >> finer);
    }
  }

  // The blocks go round the ranks from this one on. The middle one may be refined.
  void deal(int first_rank, bool refines) {
    parts_.clear();
    int ranks = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    int turn = first_rank;
    for (int root = 0; root < 18; ++root) {
      const int finer = refines && root == 7 ? 1 : 0;
      for (int child = 0; child < 1 << 3 * finer; ++child) {
        if (turn++ % ranks != Globals::my_rank) continue;
        add_block({(root % 3 << finer) + child % 2, (root / 3 % 2 << finer) + child / 2 % 2,
                   (root / 6 << finer) + child / 4, 2 + finer});
      }
    }
    mesh.nblocal = static_cast<int>(parts_.size());
    mesh.my_blocks.NewAthenaArray(mesh.nblocal);
    for (Part& part : parts_) mesh.my_blocks(part.block.lid) = &part.block;
  }

  Real ask_for_step(pretilt_athena::Radiation& radiation) {
    Real least = HUGE_VAL;
    for (const Part& part : parts_) least = std::min(least, radiation.time_step(&part.block));
    return least;
  }

  void take_steps(pretilt_athena::Radiation& radiation, int count) {
    for (int step = 0; step < count; ++step, ++mesh.ncycle) {
      error(radiation, whole.bound(PRETILT_DENSITY));
      const Real next = ask_for_step(radiation);
      radiation.finish_step();
      mesh.dt = next;
    }
  }

  // Why the start of a run fails, or "".
  std::string refusal() {
    try {
      pretilt_athena::Radiation radiation(&mesh, &input);
      ask_for_step(radiation);
    } catch (const std::runtime_error& error) {
      return error.what();
    }
    return "";
  }

  // Of the first step, against the direct solver.
  double first_error(pretilt_athena::Radiation::Temperature temperature = nullptr) {
    pretilt_athena::Radiation radiation(&mesh, &input, std::move(temperature));
    const Real step = ask_for_step(radiation);
    double most = error(radiation, whole.advance(step * kSeconds));
    MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return most;
  }

  // The largest difference of what a source of one time unit adds, over the largest heating.
  double error(pretilt_athena::Radiation& radiation, const Field& expected) {
    double most = 0;
    for (Part& part : parts_) {
      part.hydro.u.NewAthenaArray(5, 8, 8, 12);
      radiation.add_heating(&part.block, 1, part.hydro.u);
      for_cells(part.block, [&](int k, int j, int i, auto... at) {
        most = std::max(
            most, std::abs(part.hydro.u(IEN, k, j, i) * kPressure / kSeconds - expected(at...)));
      });
    }
    return most / expected.largest();
  }

  Rig whole{grid_of(8, 12, 24, 6e6, 7e6, 5e6), kOptions};
  Mesh mesh{};
  EquationOfState gas{[](Real, Real energy) { return energy / 1.5; },
                      [](Real, Real pressure) { return 1.5 * pressure; }};
  ParameterInput input{{{"pretilt/length_unit", 1e7},
                        {"pretilt/density_unit", 1e-7},
                        {"pretilt/velocity_unit", 1e6},
                        {"pretilt/molecular_weight", 1.2597671},
                        {"pretilt/vertical", 1},
                        {"hydro/gamma", 5.0 / 3}}};

 private:
  struct Part {
    MeshBlock block{};
    Coordinates coordinates;
    Hydro hydro;
    MagneticField field;
  };

  void add_block(decltype(MeshBlock::loc) place) {
    const int number = static_cast<int>(parts_.size());
    Part& part = parts_.emplace_back();
    part.block = {
        &mesh, place,  {8, 4, 4, 0, 0, 0, 0, 0, 0}, 12,          8,           8,   2, 9, 2, 5, 2, 5,
        0,     number, &part.coordinates,           &part.hydro, &part.field, &gas};
    const auto lay_faces = [&](AthenaArray<Real>& faces, Index first, double spacing) {
      faces.NewAthenaArray(13);
      for (int i = 0; i < 13; ++i)
        faces(i) = std::ldexp(spacing * static_cast<double>(first + i - 2), 2 - place.level);
    };
    lay_faces(part.coordinates.x1f, 8 * place.lx1, 0.5);
    lay_faces(part.coordinates.x2f, 4 * place.lx2, 0.6);
    lay_faces(part.coordinates.x3f, 4 * place.lx3, 0.7);
    part.hydro.w.NewAthenaArray(5, 8, 8, 12);
    part.field.bcc.NewAthenaArray(3, 8, 8, 12);
    for_cells(part.block, [&](int k, int j, int i, auto... at) {
      part.hydro.w(IDN, k, j, i) = whole.bound(PRETILT_DENSITY)(at...) / 1e-7;
      part.hydro.w(IPR, k, j, i) = whole.bound(PRETILT_PRESSURE)(at...) / kPressure;
    });
  }

  const std::filesystem::path home_ = std::filesystem::current_path();
  const Scratch folder_;
  std::deque<Part> parts_;
};

BOOST_FIXTURE_TEST_SUITE(athena, AthenaRun)

BOOST_AUTO_TEST_CASE(the_first_step_is_stable_and_a_new_mesh_gets_its_heating_anew) {
  pretilt_athena::Radiation radiation(&mesh, &input);
  mesh.dt = ask_for_step(radiation);
  whole.bind(PRETILT_HEAT_CAPACITY, whole.ideal_heat_capacity());
  const Field plain = whole.advance(0);
  BOOST_TEST(mesh.dt * kSeconds == whole.number("stable_step"), boost::test_tools::tolerance(1e-3));
  BOOST_TEST(error(radiation, whole.advance(mesh.dt * kSeconds)) < 1e-3);

  mesh.dt /= 4;
  const Real offered = ask_for_step(radiation);
  BOOST_TEST(offered == 2 * mesh.dt);
  radiation.finish_step();
  deal(5, /*refines=*/true);
  BOOST_TEST(ask_for_step(radiation) == offered);
  BOOST_TEST(error(radiation, plain) < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_restart_on_another_deal_finds_what_was_deferred) {
  pretilt_athena::Radiation radiation(&mesh, &input);
  mesh.dt = ask_for_step(radiation);
  take_steps(radiation, 12);
  const double deferred = radiation.number("held_energy");
  radiation.save_memory(mesh.my_blocks(0));
  BOOST_TEST(deferred != 0);
  BOOST_TEST(radiation.number("held_energy") == deferred, boost::test_tools::tolerance(1e-4));
  deal(3, false);
  pretilt_athena::Radiation restarted(&mesh, &input);
  BOOST_TEST(ask_for_step(restarted) == mesh.dt);
  BOOST_TEST(restarted.number("held_energy") == deferred, boost::test_tools::tolerance(1e-4));
}

BOOST_AUTO_TEST_CASE(sides_that_are_not_periodic_are_mirrors_unless_the_user_says_otherwise) {
  whole.bind(PRETILT_HEAT_CAPACITY, whole.ideal_heat_capacity());
  mesh.mesh_bcs[2] = mesh.mesh_bcs[3] = BoundaryFlag::outflow;
  BOOST_TEST(first_error() > 0.01);
  whole.set(R"({"sides": "mirror-x"})");
  BOOST_TEST(first_error() < 1e-3);
  write_options(R"("sides": "vacuum-y",)");
  whole.set(R"({"sides": "vacuum-y"})");
  BOOST_TEST(first_error() < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_general_gas_may_bring_its_own_temperature) {
  GENERAL_EOS = true;
  const auto temperature = [](Real density, Real energy) {
    return energy / 1.5 / density * 1e12 * 1.2597671 / 8.31446e7;
  };
  whole.bind(PRETILT_HEAT_CAPACITY, whole.ideal_heat_capacity());
  BOOST_TEST(first_error(temperature) < 1e-3);
  // The stable step shows the heat capacity.
  pretilt_athena::Radiation radiation(&mesh, &input, temperature);
  BOOST_TEST(ask_for_step(radiation) * kSeconds == whole.number("stable_step"),
             boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(what_cannot_be_honoured_stops_the_run_by_name) {
  input.words["time/integrator"] = "ssprk5_4";
  BOOST_TEST(refusal().starts_with("pretilt: cannot honour time/integrator = ssprk5_4"));
  input.words["time/integrator"] = "rk3";
  mesh.shear_periodic = true;
  BOOST_TEST(refusal() == "pretilt: cannot honour shear or orbital advection");
}

BOOST_AUTO_TEST_SUITE_END()

// These are run on their own, on two ranks and with -d run -r old/a.rst.
BOOST_FIXTURE_TEST_SUITE(athena_apart, AthenaRun, *boost::unit_test::disabled())

BOOST_AUTO_TEST_CASE(a_general_gas_takes_our_temperature_only_if_it_ionises_like_ours) {
  GENERAL_EOS = true;
  BOOST_TEST(refusal().find("give Radiation your gas's temperature") != std::string::npos);

  const auto state = [&](double density, double pressure) {
    std::array<double, 2> found{};
    const pretilt_gas request{sizeof request, 1,         PRETILT_GAS_DENSITY + PRETILT_GAS_PRESSURE,
                              &density,       &found[0], &found[1],
                              &pressure};
    whole.solver().call(pretilt_evaluate_gas, &request);
    return found;
  };
  // Its zero of energy is another.
  gas.EgasFromRhoP = [&](Real density, Real pressure) {
    return state(density * 1e-7, pressure * kPressure)[0] / kPressure + 3 * density;
  };
  for (int n = 0; n < 8 * 12 * 24; ++n) {
    const auto at = [&](int field) -> auto& {
      return whole.bound(field)(n % 8, n / 8 % 12, n / 96);
    };
    at(PRETILT_TEMPERATURE) =
        static_cast<float>(state(at(PRETILT_DENSITY), at(PRETILT_PRESSURE))[1]);
  }
  whole.set(R"({"real_gas": true})");
  BOOST_TEST(first_error() < 1e-3);
}

BOOST_AUTO_TEST_CASE(the_example_steers_a_sluggish_star_to_its_flux_and_mass) {
  if (Globals::my_rank != 0) return;
  std::ofstream("pretilt.json") << "{}";
  ParameterInput dwarf{{{"problem/teff", 4500}, {"problem/log_g", 4.6}}};
  const RegionSize box{56, 64, 1, -10, 0, 0, 6, 32, 32};
  const surface::Star star(box, &dwarf);
  const double slope = (star.at_height(-5.2).pressure - star.at_height(-4.8).pressure) / 0.4;
  BOOST_TEST(slope == star.gravity * star.at_height(-5).density,
             boost::test_tools::tolerance(0.02));

  // This star needs a hotter inflow than its model, follows it late, and has a turbulent pressure.
  std::array<Real, surface::Steering::kStateSize> state{};
  surface::Steering steering(star, box, state.data());
  const double needed = steering.entropy() + 0.03 * std::abs(star.entropy_per_ln_teff);
  const double first_mass = steering.inflow().pressure / star.gravity;
  double flux = 1;
  double mass = first_mass;
  for (int time = 1; time < 2000; ++time) {
    steering.update(time, 1, flux, mass, 1, 0);
    flux +=
        (std::exp(4 * (steering.entropy() - needed) / std::abs(star.entropy_per_ln_teff)) - flux) /
        50;
    mass += (1.05 * steering.inflow().pressure / star.gravity - mass) / 5;
  }
  BOOST_TEST(flux == 1, boost::test_tools::tolerance(0.005));
  BOOST_TEST(mass == first_mass, boost::test_tools::tolerance(1e-4));
}

BOOST_AUTO_TEST_CASE(files_follow_the_flags) {
  namespace fs = std::filesystem;
  const fs::path start = fs::current_path();
  if (Globals::my_rank == 0) std::ofstream("response.txt") << "3 1\n8 1\n";
  write_options(R"("output": {"every_steps": 12, "directory": "images",
                              "views": [{"mu": 1, "response": "response.txt"}]},)");
  pretilt_athena::Radiation radiation(&mesh, &input);
  mesh.dt = ask_for_step(radiation);
  fs::current_path("run");
  take_steps(radiation, 12);
  radiation.save_memory(mesh.my_blocks(0));
  BOOST_TEST(fs::exists("images/frame_000000000.h5"));
  BOOST_TEST(fs::exists("images/frame_000000012.h5"));
  BOOST_TEST(!fs::exists(start / "images"));

  fs::current_path(start);
  for (const bool is_moved : {false, true}) {
    if (is_moved && Globals::my_rank == 0) fs::rename("run", "old");
    MPI_Barrier(MPI_COMM_WORLD);
    pretilt_athena::Radiation restarted(&mesh, &input);
    ask_for_step(restarted);
    BOOST_TEST(restarted.number("held_energy") == radiation.number("held_energy"),
               boost::test_tools::tolerance(1e-4));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
