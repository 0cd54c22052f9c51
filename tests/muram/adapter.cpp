// MURaM's calls to the adapter, against the same atmosphere solved directly. Run on 12 ranks.
#include <fcntl.h>
#include <unistd.h>

#include <cstring>

#include "eos.H"
#include "mpi/split.hpp"
#include "rt.h"
#include "support/files.hpp"
#include "support/table_file.hpp"

MPI_Comm cart_comm = MPI_COMM_NULL;
double eos_gamma = 1.65;
double eos_mu = 0.62;
double xlr[] = {-25, -15};
double T_eostab[2][2] = {{table_entry(T_interp, 0, 0), table_entry(T_interp, 0, 1)},
                         {table_entry(T_interp, 1, 0), table_entry(T_interp, 1, 1)}};

namespace {
const double* exchanged = nullptr;
}

void exchange_single_acc(const GridData&, double* values) { exchanged = values; }

extern "C" float first_value(const char* path, const char* dataset);

namespace pretilt::test {

class StandIn {
 public:
  StandIn() {
    cart_comm = split.communicator;
    // All ranks work in rank 0's folder.
    std::array<char, 128> path{};
    folder.path().copy(path.data(), path.size() - 1);
    MPI_Bcast(path.data(), path.size(), MPI_CHAR, 0, cart_comm);
    folder.write("kappa.dat", TableFile().bytes());
    MPI_Barrier(cart_comm);
    std::filesystem::current_path(path.data());
    std::strcpy(run.kap_name, "kappa.dat");
    run.rank = split.rank;
    whole.set(table_option("kappa.dat")).bind_sun();
    lay_out();
    copy_gas();
  }
  ~StandIn() {
    MPI_Barrier(cart_comm);
    std::error_code ignored;
    std::filesystem::current_path(home_, ignored);
  }
  StandIn(const StandIn&) = delete;
  StandIn& operator=(const StandIn&) = delete;

  // Visits the block's cells with MURaM's index and our global x, y, z.
  template <class Visit>
  Field over_block(const Visit& visit) const {
    const Box& b = split.block;
    return Field(b.x.size(), b.y.size(), b.z.size()).fill([&](Index x, Index y, Index z) {
      return visit(
          grid.node(static_cast<int>(z) + 2, static_cast<int>(x) + 2, static_cast<int>(y) + 2),
          b.x.begin + x, b.y.begin + y, b.z.begin + z);
    });
  }
  Field interior(const double* values) const {
    return over_block([&](int node, auto...) { return values[node]; });
  }
  void copy_gas() {
    over_block([&](int node, auto... cell) {
      grid.temp[node] = whole.bound(PRETILT_TEMPERATURE)(cell...);
      grid.pres[node] = whole.bound(PRETILT_PRESSURE)(cell...);
      grid.U[node].d = whole.bound(PRETILT_DENSITY)(cell...);
      grid.U[node].M = {0, 0, 0};
      return grid.U[node].e = 1.5 * grid.pres[node];
    });
  }
  std::unique_ptr<RTS> module() { return std::unique_ptr<RTS>(rt_new(grid, run, physics)); }

  // The lines that start so, among those that the work writes to a stream.
  int count_lines(FILE* stream, const std::string& start, const std::function<void()>& work) const {
    const std::string log = folder.path("stream.log");
    std::fflush(stream);
    const int terminal = dup(fileno(stream));
    const int file = creat(log.c_str(), S_IRUSR | S_IWUSR);
    dup2(file, fileno(stream));
    work();
    std::fflush(stream);
    dup2(terminal, fileno(stream));
    close(file);
    close(terminal);
    std::ifstream lines(log);
    int count = 0;
    for (std::string line; std::getline(lines, line);) count += line.starts_with(start) ? 1 : 0;
    return count;
  }
  // Of the whole box, with the stand-in's equation of state.
  Field advance_whole(double seconds) {
    whole.bind(PRETILT_HEAT_CAPACITY, whole.ideal_heat_capacity());
    return whole.advance(seconds);
  }
  double stable_step() {
    advance_whole(0);
    return whole.number("stable_step");
  }
  // Ends a step, in which the gas gains its heating if the flow does not make up for that.
  void finish_step(double seconds, bool cools) {
    over_block([&](int node, auto...) {
      const double factor = cools ? 1 + seconds * grid.Qtot[node] / grid.U[node].e : 1;
      for (double* value : {&grid.temp[node], &grid.pres[node], &grid.U[node].e}) *value *= factor;
      return 0.0;
    });
    run.time += run.dt = seconds;
    ++run.iteration;
    ++run.globiter;
  }

  const Split split{{0, 9, 20}, {0, 7, 14}, {0, 8, 16, 24}};
  const Scratch folder;
  Rig whole{grid_of(20, 14, 24, 6e6, 7e6, 5e6)};
  GridData grid;
  RunData run;
  PhysicsData physics;

 private:
  void lay_out() {
    const std::array ranges{split.block.z, split.block.x, split.block.y};
    int count = 1;
    for (int axis = 0; axis < 3; ++axis) {
      grid.gsize[axis] = std::array{24, 20, 14}[axis];
      grid.dx[axis] = std::array{5e6, 6e6, 7e6}[axis];
      grid.periods[axis] = axis == 0 ? 0 : 1;
      grid.lsize[axis] = static_cast<int>(ranges[axis].size());
      grid.gbeg[axis] = grid.lbeg[axis] = 2;
      grid.beg[axis] = 2 + static_cast<int>(ranges[axis].begin);
      grid.lend[axis] = grid.lsize[axis] + 1;
      grid.stride[axis] = count;
      count *= grid.lsize[axis] + 4;
    }
    states_.assign(count, {NAN, {NAN, NAN, NAN}, NAN, {NAN, NAN, NAN}});
    grid.U = states_.data();
    for (double** array : {&grid.temp, &grid.pres, &grid.Qtot, &grid.Jtot, &grid.Stot, &grid.Tau}) {
      *array = arrays_.emplace_back(count, NAN).data();
    }
  }

  std::filesystem::path home_ = std::filesystem::current_path();
  std::vector<cState> states_;
  std::vector<std::vector<double>> arrays_;
};

BOOST_FIXTURE_TEST_SUITE(muram_adapter, StandIn)

BOOST_AUTO_TEST_CASE(it_fills_what_muram_reads) {
  physics.rt[i_rt_tau_min] = 0.01;
  const auto rts = module();
  const double time_step = rts->wrapper(1, grid, run, physics);
  const Field depth = whole.compute(PRETILT_OPTICAL_DEPTH);
  Field heating = whole.compute();
  heating.fill([&](auto... at) { return heating(at...) / (1 + 1e-4 / std::pow(depth(at...), 2)); });
  BOOST_TEST(split.error(interior(grid.Qtot), heating) < 1e-5);
  BOOST_TEST(split.error(interior(grid.Tau), depth) < 1e-5);
  BOOST_TEST(split.error(interior(grid.Jtot), whole.compute(PRETILT_MEAN_INTENSITY)) < 1e-5);
  BOOST_TEST(split.error(interior(grid.Stot), whole.compute(PRETILT_TOTAL_SOURCE)) < 1e-5);
  BOOST_TEST(exchanged == grid.Tau);
  BOOST_TEST(rts->Fout() == whole.cooling(heating), boost::test_tools::tolerance(1e-5));
  const Field rates =
      over_block([&](int node, auto... at) { return heating(at...) / grid.U[node].e; });
  BOOST_TEST(time_step == 0.5 / rates.largest(), boost::test_tools::tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(rt_iout_chooses_the_image) {
  const auto rts = module();
  const Field first = whole.image(view_of(1));
  const Field second = whole.image(view_of(1, 0, 1));
  const std::array expected{
      first, whole.image(view_of(1, 0, PRETILT_BAND_REFERENCE)),
      Field(first).fill([&](auto... at) { return first(at...) + second(at...); })};
  for (int choice = 0; choice < 3; ++choice) {
    physics.rt[i_rt_iout] = choice;
    rts->wrapper(1, grid, run, physics);
    const Field image = Field(grid.lsize[1], grid.lsize[2], 1).fill([&](Index j, Index k, Index) {
      return rts->Iout(static_cast<int>(j) + 2, static_cast<int>(k) + 2);
    });
    BOOST_TEST(split.error(image, expected[choice]) < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(between_updates_the_heating_stays_and_the_depth_follows) {
  const auto rts = module();
  const auto step = [&] {
    finish_step(1e-3, false);
    for (double& temperature : whole.bound(PRETILT_TEMPERATURE).values) temperature *= 1.005;
    copy_gas();
    rts->wrapper(2, grid, run, physics);
  };
  rts->wrapper(1, grid, run, physics);
  step();
  const Field first = interior(grid.Qtot);
  step();
  BOOST_TEST(interior(grid.Qtot).values == first.values);
  BOOST_TEST(split.error(interior(grid.Tau), whole.compute(PRETILT_OPTICAL_DEPTH)) < 1e-5);
  step();
  BOOST_TEST(split.error(interior(grid.Qtot), whole.compute()) < 1e-5);
}

BOOST_AUTO_TEST_CASE(the_json_file_chooses_the_quadrature_and_the_views) {
  const std::string views =
      R"(, "output": {"every_steps": 1, "views": [{"mu": 0.5, "wavelength": 500}]})";
  folder.write("pretilt.json", R"({"quadrature": "a8")" + (PRETILT_WITH_IO ? views : "") + "}");
  MPI_Barrier(cart_comm);
  module()->wrapper(1, grid, run, physics);
  BOOST_TEST(split.error(interior(grid.Qtot), whole.set(R"({"quadrature": "a8"})").compute()) <
             1e-5);
  BOOST_TEST(std::filesystem::exists("frame_000000000.h5") == PRETILT_WITH_IO);
}

#if PRETILT_WITH_IO
BOOST_AUTO_TEST_CASE(spectra_see_the_velocity_and_the_field_along_the_line_of_sight) {
  folder.write("pretilt.json", R"({"output": {"every_steps": 1, "spectra": [
      {"lines": "fe-617.33", "half_width": 50, "samples": 51, "mu": 0.8, "phi": 120}]}})");
  MPI_Barrier(cart_comm);
  over_block([&](int node, auto...) {
    grid.U[node].M = {1e5, 2e5, -3e5};
    grid.U[node].B = {-80, 30, -52};  // along the line of sight
    return 0.0;
  });
  module()->wrapper(1, grid, run, physics);
  // MURaM's first axis is the vertical.
  const auto toward_observer = [](Vector v) {
    return 0.8 * v.x + 0.6 * (std::sqrt(0.75) * v.z - 0.5 * v.y);
  };
  const cState& gas = grid.U[grid.node(2, 2, 2)];
  const char* const file = "frame.fe-617.33_000000000.h5";
  if (split.rank != 0) return;
  BOOST_TEST(first_value(file, "dopplergram") / toward_observer(gas.M) == -1.0,
             boost::test_tools::tolerance(0.03));
  BOOST_TEST(first_value(file, "magnetogram") / toward_observer(gas.B) == std::sqrt(4 * kPi),
             boost::test_tools::tolerance(0.03));
}

BOOST_AUTO_TEST_CASE(the_log_has_each_finding_of_the_frames_once) {
  folder.write("pretilt.json", R"({"output": {"every_steps": 1,
      "views": [{"mu": 1, "wavelength": 656.3}],
      "spectra": [{"lines": "fe-630.15", "half_width": 2, "samples": 5, "mu": 1}]}})");
  MPI_Barrier(cart_comm);
  over_block([&](int node, auto...) {
    grid.U[node].M = grid.U[node].B = {0, 0, 0};
    return 0.0;
  });
  for (const char* kind : {"strong-line", "line-fills-window"}) {
    const auto rts = module();
    const int printed = count_lines(stderr, concat("pretilt: warning: ", kind), [&] {
      for (int step = 0; step < 2; ++step) rts->wrapper(1, grid, run, physics);
    });
    BOOST_TEST(printed == (split.rank == 0 ? 1 : 0), kind);
  }
}
#endif

BOOST_AUTO_TEST_CASE(the_first_rank_prints_the_findings_once) {
  for (double& pressure : whole.bound(PRETILT_PRESSURE).values) pressure /= 10;
  copy_gas();
  const auto rts = module();
  const int printed = count_lines(stderr, "pretilt: warning: gas-law", [&] {
    for (int step = 0; step < 2; ++step) rts->wrapper(1, grid, run, physics);
  });
  BOOST_TEST(printed == (split.rank == 0 ? 1 : 0));
}

BOOST_AUTO_TEST_CASE(the_first_step_is_taken_to_be_as_long_as_sound_allows) {
  const double seconds = 6 * stable_step();
  const Field& density = whole.bound(PRETILT_DENSITY);
  const double sound =
      Field(density)
          .fill([&](auto... at) {
            return std::sqrt(5.0 / 3 * whole.bound(PRETILT_PRESSURE)(at...) / density(at...));
          })
          .largest();
  run.CFL = seconds * sound / 5e6;
  const auto rts = module();
  const int logged =
      count_lines(stdout, "pretilt: inner steps", [&] { rts->wrapper(1, grid, run, physics); });
  BOOST_TEST(logged == (split.rank == 0 ? 1 : 0));
  const Field expected = advance_whole(seconds);
  BOOST_TEST(split.error(interior(grid.Qtot), expected) < 1e-3);
  BOOST_TEST(relative_error(expected, whole.compute()) > 0.02);
}

BOOST_AUTO_TEST_CASE(a_file_that_turns_damping_off_gets_stiff_cells_resolved) {
  run.dt = 3 * stable_step();
  const Field filtered = advance_whole(run.dt);
  folder.write("pretilt.json", R"({"damp_thin_gas": false})");
  MPI_Barrier(cart_comm);
  module()->wrapper(1, grid, run, physics);
  whole.set(R"({"most_lag": 0.001})").solver().call(pretilt_restore_memory, nullptr);
  BOOST_TEST(split.error(interior(grid.Qtot), advance_whole(run.dt)) < 1e-3);
  BOOST_TEST(split.error(interior(grid.Qtot), filtered) > 0.01);
}

BOOST_AUTO_TEST_CASE(steps_do_not_share_a_heating_that_would_need_inner_steps) {
  run.dt = 3 * stable_step();
  const auto rts = module();
  Field last = interior(grid.temp);
  for (int step = 0; step < 4; ++step) {
    rts->wrapper(4, grid, run, physics);
    BOOST_TEST((std::exchange(last, interior(grid.Qtot)) - interior(grid.Qtot)).largest() > 0);
    finish_step(run.dt, true);
  }
}

BOOST_AUTO_TEST_CASE(gas_that_the_flow_keeps_steady_goes_on_cooling_at_its_full_rate) {
  run.dt = 6 * stable_step();
  const auto rts = module();
  const Field steady = whole.compute();
  for (int step = 0; step < 45; ++step) {
    rts->wrapper(1, grid, run, physics);
    if (step == 0) BOOST_TEST(split.error(interior(grid.Qtot), steady) > 0.02);
    finish_step(run.dt, false);
  }
  BOOST_TEST(split.error(interior(grid.Qtot), steady) < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_restart_from_a_backup_goes_on_as_the_unbroken_run) {
  const double seconds = run.dt = 3 * stable_step();
  const auto unbroken = module();
  const auto step_to_backup = [&] {
    finish_step(seconds, true);
    if (split.rank == 0) std::ofstream(run.backfile) << run.globiter << ' ' << run.time;
    unbroken->wrapper(1, grid, run, physics);
  };
  unbroken->wrapper(1, grid, run, physics);
  if (split.rank == 0) folder.write("Header.000001", "an output, which MURaM keeps");
  for (int step = 0; step < 3; ++step) step_to_backup();
  const Field expected = interior(grid.Qtot);
  run.iteration = 0;
  run.dt = 0;
  module()->wrapper(1, grid, run, physics);
  BOOST_TEST(interior(grid.Qtot).values == expected.values);
  if (split.rank != 0) return;
  BOOST_TEST(std::filesystem::exists("pretilt_memory.000001"));
  BOOST_TEST(!std::filesystem::exists("pretilt_memory.000002"));
}

// There T goes as e, whatever the table would give.
BOOST_AUTO_TEST_CASE(below_its_tables_densities_the_gas_is_ideal) {
  run.dt = 6 * stable_step();
  const Field expected = advance_whole(run.dt);
  const double corner = std::exchange(T_eostab[1][0], 3 * T_eostab[1][0]);
  module()->wrapper(1, grid, run, physics);
  BOOST_TEST(split.error(interior(grid.Qtot), expected) > 0.02);
  const double least = std::exchange(xlr[0], 0);
  module()->wrapper(1, grid, run, physics);
  BOOST_TEST(split.error(interior(grid.Qtot), expected) < 1e-3);
  xlr[0] = least;
  T_eostab[1][0] = corner;
}

BOOST_AUTO_TEST_CASE(it_warns_once_that_muram_will_clip) {
  for (const double rt_tstep : {0, 1}) {
    physics.rt[i_rt_tstep] = rt_tstep;
    const auto rts = module();
    const int printed = count_lines(stderr, "pretilt: warning: at iteration 0, dt_rad", [&] {
      physics.rt[i_rt_cfl] = 1e-9;
      run.dt = 1e-3;
      for (int step = 0; step < 2; ++step) rts->wrapper(1, grid, run, physics);
    });
    BOOST_TEST(printed == (split.rank == 0 && rt_tstep > 0 ? 1 : 0));
  }
}

BOOST_AUTO_TEST_CASE(rt_type_1_scatters_all_but_rt_epsilon) {
  physics.rt[i_rt_type] = 1;
  physics.rt[i_rt_epsilon] = 0.25;
  module()->wrapper(1, grid, run, physics);
  BOOST_TEST(split.error(interior(grid.Qtot), whole.compute()) > 0.1);
  whole.set(R"({"scattering": 0.75})");
  BOOST_TEST(split.error(interior(grid.Qtot), whole.compute()) < 2e-3);
  physics.rt[i_rt_type] = 2;
  BOOST_TEST(!module());
}

BOOST_AUTO_TEST_CASE(rt_epsilon_wins_over_a_table_that_scatters) {
  folder.write("scatters.dat", TableFile{.scatters = true}.bytes());
  MPI_Barrier(cart_comm);
  std::strcpy(run.kap_name, "scatters.dat");
  physics.rt[i_rt_type] = 1;
  for (const auto& [epsilon, albedo] : {std::pair{0.0, 0.5}, {0.1, 0.9}}) {
    physics.rt[i_rt_epsilon] = epsilon;
    module()->wrapper(1, grid, run, physics);
    whole.set(concat(R"({"scattering": )", albedo, "}"));
    BOOST_TEST(split.error(interior(grid.Qtot), whole.compute()) < 5e-3);
  }
}

BOOST_AUTO_TEST_CASE(an_axis_that_is_not_periodic_is_a_mirror_unless_the_options_differ) {
  grid.periods[2] = 0;
  const Field periodic = whole.compute();
  const int printed =
      count_lines(stdout, "pretilt: sides: ", [&] { module()->wrapper(1, grid, run, physics); });
  BOOST_TEST(printed == (split.rank == 0 ? 1 : 0));
  BOOST_TEST(split.error(interior(grid.Qtot), whole.set(R"({"sides": "mirror-y"})").compute()) <
             1e-5);
  BOOST_TEST(split.error(interior(grid.Qtot), periodic) > 1e-3);
  folder.write("pretilt.json", R"({"sides": "periodic"})");
  MPI_Barrier(cart_comm);
  module()->wrapper(1, grid, run, physics);
  BOOST_TEST(split.error(interior(grid.Qtot), periodic) < 1e-5);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace pretilt::test
