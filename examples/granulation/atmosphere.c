#include "atmosphere.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>

#define GRAVITY 2.74e4   /* cm/s^2 */
#define SURFACE 600e5    /* its height, cm */
#define SURFACE_P 1.25e5 /* dyn/cm^2 */

/* A repeatable number from 0 to 1. */
static double scatter(uint32_t seed) {
  seed = (seed ^ seed >> 15) * 0x9E3779B1U;
  seed = (seed ^ seed >> 13) * 0x85EBCA77U;
  return (seed >> 8) / 16777216.0;
}

/* The distance in cells to the nearest lane of a periodic pattern of side by side cells. */
static double lane_distance(double x, double y, int side) {
  double nearest = HUGE_VAL;
  double second = HUGE_VAL;
  for (int cell = 0; cell < side * side; ++cell) {
    const int row = cell / side;
    const double centre_x = (cell % side + scatter(977U * side + 2U * cell)) * NX / side;
    const double centre_y = (row + scatter(977U * side + 2U * cell + 1)) * NY / side;
    const double distance = hypot(remainder(x - centre_x, NX), remainder(y - centre_y, NY));
    second = fmin(second, fmax(nearest, distance));
    nearest = fmin(nearest, distance);
  }
  return (second - nearest) / 2;
}

/* From 0 in a lane to 1 on the hottest granules. */
static double upflow(int i, int j) {
  const double turn = 2 * acos(-1.0);
  const double x = i + 3 * sin(3 * turn * j / NY) + 1.2 * sin(7 * turn * (i + j) / NX);
  const double y = j + 3 * sin(4 * turn * i / NX) + 1.2 * cos(6 * turn * (i - j) / NY);
  const double granule = 1 - exp(-pow(lane_distance(x, y, 4) / 3, 2));
  return granule * (1 - 0.35 * exp(-pow(lane_distance(x, y, 11) / 1.5, 2)));
}

/* Granules stay hot right up to the surface; lanes cool long before it. */
static double temperature_at(double height, double rising) {
  const double km = (height - SURFACE) / 1e5;
  const double drop = (km + 150 - 135 * rising) / (75 - 45 * rising);
  return 4500 + 1400 / (1 + exp((km - 90) / 70)) + 3600 / (1 + exp(drop)) +
         400 * log1p(exp(-km / 100 - 1));
}

void make_atmosphere(double* temperature, double* pressure, double* density) {
  double layer_pressure[NZ];
  for (int k = 0; k < NZ; ++k) { /* hydrostatic, for the typical temperature */
    const double step = ((k + 0.5) * SPACING - SURFACE) / 50;
    layer_pressure[k] = SURFACE_P;
    for (int n = 0; n < 50; ++n) {
      const double typical = temperature_at(SURFACE + (n + 0.5) * step, 0.7);
      layer_pressure[k] *= exp(-GRAVITY * step / (GAS_CONSTANT * typical));
    }
  }
  for (int column = 0; column < NX * NY; ++column) {
    const double rising = upflow(column % NX, column / NX);
    for (int k = 0, cell = column; k < NZ; ++k, cell += NX * NY) {
      temperature[cell] = temperature_at((k + 0.5) * SPACING, rising);
      pressure[cell] = layer_pressure[k];
      density[cell] = pressure[cell] / (GAS_CONSTANT * temperature[cell]);
    }
  }
}

void make_flow(double* velocity, double* field) {
  const double turn = 2 * acos(-1.0);
  for (int column = 0; column < NX * NY; ++column) {
    const int i = column % NX;
    const int j = column / NX;
    const double rising = upflow(i, j);
    const double polarity =
        sin(turn * i / NX + 1) * cos(turn * j / NY) + 0.5 * sin(2 * turn * j / NY);
    for (int k = 0, cell = column; k < NZ; ++k, cell += NX * NY) {
      const double fading = 1 / (1 + exp(((k + 0.5) * SPACING - SURFACE - 300e5) / 150e5));
      velocity[cell] = 5e5 * (rising - 0.6) * fading;
      field[cell] = 1500 * tanh(2 * polarity) * pow(1 - rising, 3) * fading;
    }
  }
}

static FILE* create(const char* folder, const char* name) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s.000000", folder, name);
  FILE* file = fopen(path, "wb");
  if (file == NULL) perror(path);
  return file;
}

static int save_cube(const char* folder, const char* name, const double* values) {
  FILE* file = create(folder, name);
  if (file == NULL) return 1;
  for (int i = 0; i < CELLS; ++i) { /* z fastest */
    const float value = (float)values[i % NZ * NX * NY + i / NZ];
    fwrite(&value, sizeof value, 1, file);
  }
  const int failed = ferror(file);
  return fclose(file) != 0 || failed;
}

int save_atmosphere(const char* folder, const double* temperature, const double* pressure,
                    const double* density) {
  if (save_cube(folder, "eosT", temperature) || save_cube(folder, "eosP", pressure) ||
      save_cube(folder, "result_prim_0", density)) {
    return 1;
  }
  FILE* header = create(folder, "Header");
  if (header == NULL) return 1;
  fprintf(header, "%d %d %d %g %g %g 0 0 0\n", NZ, NX, NY, SPACING, SPACING, SPACING);
  return fclose(header) != 0;
}
