// MURaM's arrays, and the same atmosphere in a solver of its own.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <cstring>

#include "comm_split.H"
#include "eos.H"
#include "mpi/split.hpp"
#include "rt.h"
#include "support/files.hpp"
#include "support/table_file.hpp"

extern "C" float first_value(const char* path, const char* dataset);

namespace pretilt::test {

class StandIn {
 public:
  explicit StandIn(const Split::Cuts& y = {0, 7, 14}, const Split::Cuts& z = {0, 8, 16, 24})
      : split({0, 9, 20}, y, z) {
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

  const Split split;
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
    grid.bufsize = count;
    grid.U = states_.data();
    for (double** array : {&grid.temp, &grid.pres, &grid.Qtot, &grid.Jtot, &grid.Stot, &grid.Tau}) {
      *array = arrays_.emplace_back(count, NAN).data();
    }
  }

  std::filesystem::path home_ = std::filesystem::current_path();
  std::vector<cState> states_;
  std::vector<std::vector<double>> arrays_;
};

}  // namespace pretilt::test
