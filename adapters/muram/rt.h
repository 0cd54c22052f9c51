// pretilt's radiation module for MURaM. With rt.cc, it replaces the two files in MURaM's src/rt.
// See docs/how_to/muram.md. Both files keep to C++11, as MURaM does.
#ifndef PRETILT_MURAM_RT_H
#define PRETILT_MURAM_RT_H

#include <mpi.h>

#include <string>
#include <vector>

#include "grid.H"
#include "physics.H"
#include "run.H"

struct pretilt_solver;
struct pretilt_output;

class RTS {
 public:
  RTS(GridData& grid, RunData& run, PhysicsData& physics);
  ~RTS();
  RTS(const RTS&) = delete;
  RTS& operator=(const RTS&) = delete;

  // Fills Qtot and Tau, and Jtot and Stot when they are to be written. Returns this rank's
  // radiative time step.
  double wrapper(int update_interval, GridData& grid, RunData& run, const PhysicsData& physics);

  // The net cooling per area, erg/s/cm^2.
  double Fout() const { return flux_; }
  // The vertical image on this rank's columns, by MURaM's local indices. wrapper keeps it current.
  double Iout(int j, int k) const { return image_[(k - first_k_) * image_width_ + j - first_j_]; }
  void UpdateIout() {}

 private:
  void check(int status) const;
  double number(const char* name) const;
  std::string option(const std::string& name) const;
  void set_grid(const GridData& grid);
  void set_options(const GridData& grid, const RunData& run, const PhysicsData& physics);
  void choose_device();
  void give_equation_of_state();
  template <class Value>
  Value* used(Value* array) const;
  template <class Real>
  void bind(int field, const GridData& grid, Real* values, int values_per_cell = 1,
            double unit = 1);
  void bind_flow(const GridData& grid, bool wanted);
  void bind_state(const GridData& grid, bool fresh_heating, bool cubes);
  double expected_step(const GridData& grid, const RunData& run);
  void advance(int update_interval, double step, const RunData& run);
  void restore_memory(const RunData& run);
  bool save_memory_at_backup(const RunData& run);
  void close_step(const RunData& run);
  void warn_of_each_line(const char* text) const;
  void warn(const std::string& text) const;
  double finish_cells(const GridData& grid, const RunData& run, const PhysicsData& physics,
                      bool fresh_heating);
  void make_image(const PhysicsData& physics);
  void print_findings();
  void report(const RunData& run);
  void warn_of_clipping(const RunData& run, double radiative_step);
  void write_frames(const GridData& grid, const RunData& run);

  pretilt_solver* solver_ = nullptr;
  pretilt_output* output_ = nullptr;
  const RunData& run_;
  int finalize_key_ = MPI_KEYVAL_INVALID;
  bool is_first_rank_;
  bool takes_device_ = false;
  bool is_on_gpu_ = false;  // whether the radiation works on the GPU's copies of the arrays
  bool has_begun_ = false;
  bool has_open_step_ = false;
  bool has_warned_of_table_ = false;
  bool has_warned_of_clipping_ = false;
  double inner_steps_ = 1;
  double last_step_ = 0;  // s
  double heated_at_ = 0;  // s
  int steps_left_ = 0;    // that the heating was made for
  int most_steps_ = 1;    // that may share one
  int saved_at_ = -1;     // the iteration of the last memory file
  double flux_ = 0;
  double flux_top_ = 0;
  int first_j_, first_k_, image_width_;
  std::vector<double> image_;
  std::vector<float> density_, energy_;  // by MURaM's nodes, on the CPU
};

// Null unless rt_type is 0 or 1.
RTS* rt_new(GridData& grid, RunData& run, PhysicsData& physics);

#endif
