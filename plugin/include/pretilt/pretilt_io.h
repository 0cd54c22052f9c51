/* libpretilt_io: writes images and spectra while the host runs. See docs/how_to/images.md and
 * docs/how_to/spectral_products.md. It also makes opacity tables.
 *
 * The option "output" lists the views, the spectra, the formats and the cadence. Errors leave their
 * message with the solver. Create, step and write are collective under MPI, and rank 0 writes the
 * files. */
#ifndef PRETILT_PRETILT_IO_H
#define PRETILT_PRETILT_IO_H

#include "pretilt/pretilt.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pretilt_output pretilt_output;

/* Checks the option "output". The output borrows the solver. */
PRETILT_API pretilt_status pretilt_output_create(pretilt_solver* solver, pretilt_output** output);
PRETILT_API void pretilt_output_destroy(pretilt_output* output);

/* Call it every step, with the simulated time in seconds. It writes a frame when one is due, and
 * then sets `wrote`, which may be NULL, to 1. After a failure the host can go on. */
PRETILT_API pretilt_status pretilt_output_step(pretilt_output* output, int64_t step, double time,
                                               int32_t* wrote);

/* Sets `due` to 1 if pretilt_output_step may compute spectra at this step, and else to 0. Only then
 * need the host work out and bind its velocity and magnetic field. It sends no message. */
PRETILT_API pretilt_status pretilt_output_spectra_due(pretilt_output* output, int64_t step,
                                                      double time, int32_t* due);

/* Writes the views now to one file, whose name ends in .h5, .fits or .png. Each spectrum goes to a
 * file with its name put before that ending, unless it is all that there is to write. */
PRETILT_API pretilt_status pretilt_output_write(pretilt_output* output, const char* path,
                                                int64_t step, double time);

/* The paths of the frames that the last step or write made, each on a line. It is valid until the
 * next of those. */
PRETILT_API const char* pretilt_output_files(const pretilt_output* output);

/* On rank 0, those findings of the same frames that neither an earlier frame nor the host's own
 * pretilt_inspect has reported, each on a line to print. It is valid as long as the paths are. */
PRETILT_API const char* pretilt_output_findings(const pretilt_output* output);

/* For each spectrum with a line list, a line that says what it takes and what it leaves out, and a
 * line for whatever was assumed of a response or a profile. It is valid until the options change.
 */
PRETILT_API const char* pretilt_output_notes(const pretilt_output* output);

/* An image, packed with x fastest. */
typedef struct pretilt_map {
  uint64_t struct_size;
  int64_t nx, ny;
  double dx, dy;          /* cm */
  int32_t open_x, open_y; /* 1 where it is not periodic */
  float* values;
} pretilt_map;

/* Gives what an observer records of `sharp`, a map on the box's grid. docs/how_to/instruments.md
 * lists the keys of `view`, a JSON object. With seen->values NULL it only sets the sizes of `seen`;
 * call it again with room for so many. The solver needs no grid. It sends no message. */
PRETILT_API pretilt_status pretilt_observe_map(pretilt_solver* solver, const char* view,
                                               const pretilt_map* sharp, pretilt_map* seen);

/* A map in a picture. Its colours run from blue to red if low = -high, and else from black to
 * white.
 */
typedef struct pretilt_panel {
  uint64_t struct_size;
  const pretilt_map* map;
  const char* title; /* UTF-8, as is the unit */
  const char* unit;
  double low, high; /* the ends of the colour bar */
} pretilt_panel;

/* Writes the host's own maps, such as slices, to one PNG in the style of the frames. The time is in
 * seconds. The solver needs no grid. It sends no message, so call it on one rank. */
PRETILT_API pretilt_status pretilt_draw_maps(pretilt_solver* solver, const char* path,
                                             const pretilt_panel* panels, int64_t count,
                                             int64_t step, double time);

/* A 1D model or a snapshot. Fields are packed, with x fastest, and in cgs. */
typedef struct pretilt_star {
  uint64_t struct_size;
  const pretilt_grid* grid;
  const float* temperature;
  const float* pressure; /* this or the density may be NULL */
  const float* density;
} pretilt_star;

/* Bins an opacity distribution function for `model`, and writes a MURaM table with a record and a
 * plot beside it. docs/how_to/opacity_tables.md lists the keys of `request`, a JSON object. The
 * errors are measured on `check`, or on the model if that is NULL. The solver gives the composition
 * and the quadrature, and needs no grid. It sends no message. `report` may be NULL. */
PRETILT_API pretilt_status pretilt_make_table(pretilt_solver* solver, const char* request,
                                              const pretilt_star* model, const pretilt_star* check,
                                              pretilt_progress report, void* user);

#ifdef __cplusplus
}
#endif

#endif
