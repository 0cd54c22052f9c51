/* A small host in C99. It steps an energy equation with pretilt's heating, and writes images and
 * magnetograms into the folder "images" as it goes.
 *
 *     granulation [STEPS]
 *     granulation --save FOLDER     only saves its atmosphere, for the pretilt command */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "atmosphere.h"
#include "pretilt/pretilt_io.h"

/* With no opacity table named, pretilt uses its built-in continuum. */
static const char* const kOptions =
    "{ \"output\": {"
    "    \"directory\": \"images\", \"prefix\": \"granulation\", \"every_steps\": 10,"
    "    \"formats\": [\"hdf5\", \"fits\", \"png\"],"
    "    \"views\": [{\"mu\": 0.5, \"wavelength\": 500, \"method\": \"sc-linear\"},"
    "                {\"mu\": 0.5, \"wavelength\": 500}],"
    "    \"spectra\": [{\"lines\": \"fe-617.33\", \"half_width\": 24, \"samples\": 33, \"mu\": 1,"
    "                  \"every_steps\": 30}] } }";

#define TIME_STEP 0.1       /* s */
#define OVERTURN_TIME 2.0   /* s; how fast the flow that we do not solve restores the pattern */
#define HEAT_CAPACITY 2.5e8 /* erg/g/K, with some ionisation */

static double temperature[CELLS], pattern[CELLS], pressure[CELLS], density[CELLS], heating[CELLS];
static double heat_capacity[CELLS], flow_heating[CELLS], velocity[CELLS], magnetic_field[CELLS];

static void check(const pretilt_solver* solver, pretilt_status status) {
  if (status == PRETILT_OK) return;
  fprintf(stderr, "pretilt: %s\n", pretilt_message(solver));
  exit(EXIT_FAILURE);
}

static void bind(pretilt_solver* solver, int32_t field, double* values) {
  pretilt_array array = {.struct_size = sizeof array};
  check(solver, pretilt_describe_array(solver, "c", field, values, PRETILT_FLOAT64, NULL, &array));
  check(solver, pretilt_bind(solver, field, 0, &array));
}

/* pretilt would infer this heating from the last step, but here it is known. */
static void find_flow_heating(void) {
  for (int i = 0; i < CELLS; ++i) {
    heat_capacity[i] = density[i] * HEAT_CAPACITY;
    flow_heating[i] = heat_capacity[i] * (pattern[i] - temperature[i]) / OVERTURN_TIME;
  }
}

static void advance(void) {
  for (int i = 0; i < CELLS; ++i) {
    temperature[i] += TIME_STEP * (heating[i] + flow_heating[i]) / heat_capacity[i];
    pressure[i] = GAS_CONSTANT * density[i] * temperature[i];
  }
}

static void run(int steps) {
  pretilt_solver* solver = NULL;
  check(NULL, pretilt_create(&solver));
  const pretilt_grid grid = {.struct_size = sizeof grid,
                             .nx = NX,
                             .ny = NY,
                             .nz = NZ,
                             .dx = SPACING,
                             .dy = SPACING,
                             .dz = SPACING};
  check(solver, pretilt_set_grid(solver, &grid));
  check(solver, pretilt_set_options(solver, kOptions));
  bind(solver, PRETILT_TEMPERATURE, temperature);
  bind(solver, PRETILT_PRESSURE, pressure);
  bind(solver, PRETILT_DENSITY, density);
  bind(solver, PRETILT_HEAT_CAPACITY, heat_capacity);
  bind(solver, PRETILT_OTHER_HEATING, flow_heating);
  bind(solver, PRETILT_VELOCITY_Z, velocity);
  bind(solver, PRETILT_MAGNETIC_Z, magnetic_field);
  bind(solver, PRETILT_HEATING, heating);
  pretilt_output* output = NULL;
  check(solver, pretilt_output_create(solver, &output));

  for (int step = 0; step <= steps; ++step) {
    find_flow_heating();
    check(solver, pretilt_advance(solver, TIME_STEP));
    double flux = 0;
    check(solver, pretilt_get_number(solver, "flux_top", &flux));
    int32_t wrote = 0;
    if (pretilt_output_step(output, step, step * TIME_STEP, &wrote) != PRETILT_OK) {
      fprintf(stderr, "no frame at step %d: %s\n", step, pretilt_message(solver));
    }
    if (wrote) {
      printf("step %3d: effective temperature %.0f K, images/granulation_%09d.png\n", step,
             pow(flux / 5.670e-5, 0.25), step);
    }
    advance();
  }
  pretilt_output_destroy(output);
  pretilt_destroy(solver);
}

int main(int argc, char** argv) {
  make_atmosphere(temperature, pressure, density);
  if (argc == 3 && strcmp(argv[1], "--save") == 0) {
    return save_atmosphere(argv[2], temperature, pressure, density) ? EXIT_FAILURE : EXIT_SUCCESS;
  }
  char* rest = "";
  const long steps = argc == 2 ? strtol(argv[1], &rest, 10) : 30;
  if (argc > 2 || *rest != '\0' || steps < 0 || steps > 1000000) {
    fprintf(stderr, "usage: granulation [STEPS] | --save FOLDER\n");
    return EXIT_FAILURE;
  }
  memcpy(pattern, temperature, sizeof pattern);
  make_flow(velocity, magnetic_field);
  run((int)steps);
  return EXIT_SUCCESS;
}
