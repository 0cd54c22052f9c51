/* The main job, as a host outside the checkout does it. */
#include <math.h>
#include <pretilt/pretilt.h>
#include <stdio.h>

#ifdef WITH_OUTPUT
#include <pretilt/pretilt_io.h>

static pretilt_status write_frame(pretilt_solver* solver) {
  pretilt_output* output = NULL;
  pretilt_status status = pretilt_set_options(
      solver,
      "{\"output\": {\"views\": [{\"mu\": 1, \"wavelength\": 500}], \"spectra\": "
      "[{\"lines\": \"fe-617.33\", \"samples\": 1, \"mu\": 1}]}}");
  if (!status) status = pretilt_output_create(solver, &output);
  if (!status) status = pretilt_output_write(output, "frame.fits", 0, 0);
  if (!status) status = pretilt_output_write(output, "frame.png", 0, 0);
  pretilt_output_destroy(output);
  return status;
}
#else
#define write_frame(solver) PRETILT_OK
#endif

enum { SIDE = 12, CELLS = SIDE * SIDE * SIDE };

int main(void) {
  static double temperature[CELLS];
  static double pressure[CELLS];
  static double heating[CELLS];
  for (int i = 0; i < CELLS; ++i) {
    temperature[i] = 7000;
    pressure[i] = 1e5;
  }
  const pretilt_grid grid = {.struct_size = sizeof grid,
                             .nx = SIDE,
                             .ny = SIDE,
                             .nz = SIDE,
                             .dx = 1e8,
                             .dy = 1e8,
                             .dz = 1e8};
  const int32_t fields[] = {PRETILT_TEMPERATURE, PRETILT_PRESSURE, PRETILT_HEATING};
  double* const values[] = {temperature, pressure, heating};
  pretilt_solver* solver = NULL;
  int failed = pretilt_create(&solver) || pretilt_set_grid(solver, &grid);
  for (int i = 0; i < 3; ++i) {
    pretilt_array array = {.struct_size = sizeof array};
    failed =
        failed ||
        pretilt_describe_array(solver, "c", fields[i], values[i], PRETILT_FLOAT64, 0, &array) ||
        pretilt_bind(solver, fields[i], 0, &array);
  }
  double flux = 0;
  failed = failed || pretilt_compute_heating(solver) ||
           pretilt_get_number(solver, "flux_top", &flux) || write_frame(solver);
  printf("flux %g %s\n", flux, pretilt_message(solver));
  pretilt_destroy(solver);
  /* A black body's, which the 24 rays overstate by 3 %. */
  return failed || !(fabs(flux / (5.67e-5 * pow(7000, 4)) - 1) < 0.04);
}
