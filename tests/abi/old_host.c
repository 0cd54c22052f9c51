/* A host built against headers whose structs were smaller. It declares them itself, and puts
 * rubbish right behind each, which pretilt must neither read nor overwrite. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>

#define RUBBISH 0x5A5A5A5A5A5A5A5A

typedef struct solver solver;
typedef struct {
  uint64_t struct_size;
  int64_t nx, ny, nz;
  double dx, dy, dz;
} old_grid;
typedef struct {
  uint64_t struct_size;
  void* data;
  int64_t type, stride_x, stride_y, stride_z;
} old_array;
typedef struct {
  uint64_t struct_size;
  double mu, phi;
  int32_t band, flags;
  double wavelength;
  const old_array* intensity;
} old_view;

int32_t pretilt_create(solver** self);
void pretilt_destroy(solver* self);
const char* pretilt_message(const solver* self);
int32_t pretilt_set_grid(solver* self, const old_grid* grid);
int32_t pretilt_get_grid(solver* self, old_grid* grid);
int32_t pretilt_bind(solver* self, int32_t field, int32_t band, const old_array* array);
int32_t pretilt_compute_heating(solver* self);
int32_t pretilt_compute_images(solver* self, const old_view* views, int64_t count);

int main(void) {
  enum { LAYERS = 40, EXTINCTION = 4, SOURCE = 5, HEATING = 32 };
  double extinction[LAYERS];
  double source[LAYERS];
  double heating[LAYERS];
  double images[2] = {0, 0};
  for (int k = 0; k < LAYERS; ++k) {
    extinction[k] = 0.3;
    source[k] = 5 + 0.3 * (LAYERS - k - 0.5); /* 5 + tau */
  }
  struct {
    old_grid grid;
    uint64_t after_grid;
    old_array arrays[5];
    uint64_t after_arrays;
    old_view views[2];
    uint64_t after_views;
  } host = {{sizeof(old_grid), 1, 1, LAYERS, 1, 1, 1}, RUBBISH, {{0}}, RUBBISH, {{0}}, RUBBISH};
  double* const data[5] = {extinction, source, heating, images, images + 1};
  for (int i = 0; i < 5; ++i) host.arrays[i] = (old_array){sizeof(old_array), data[i], 2, 0, 0, 8};
  host.views[0] = (old_view){sizeof(old_view), 1.0, 0, 0, 0, 0, &host.arrays[3]};
  host.views[1] = (old_view){sizeof(old_view), 0.5, 0, 0, 0, 0, &host.arrays[4]};

  solver* self = NULL;
  const int failed = pretilt_create(&self) || pretilt_set_grid(self, &host.grid) ||
                     pretilt_get_grid(self, &host.grid) ||
                     pretilt_bind(self, EXTINCTION, 0, &host.arrays[0]) ||
                     pretilt_bind(self, SOURCE, 0, &host.arrays[1]) ||
                     pretilt_bind(self, HEATING, 0, &host.arrays[2]) ||
                     pretilt_compute_heating(self) || pretilt_compute_images(self, host.views, 2);
  printf("%s intensities %g and %g\n", pretilt_message(self), images[0], images[1]);
  pretilt_destroy(self);
  return failed || host.after_grid != RUBBISH || !(heating[LAYERS - 1] < 0) ||
         !(fabs(images[0] - 6) < 0.01) || !(fabs(images[1] - 5.5) < 0.01);
}
