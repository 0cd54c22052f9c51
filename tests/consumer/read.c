/* Reads the temperature of the snapshot that SNAPSHOT names, into a solver's own layout. */
#include <pretilt/pretilt_reader.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  pretilt_reader* reader = NULL;
  pretilt_solver* solver = NULL;
  pretilt_grid grid = {.struct_size = sizeof grid};
  pretilt_array array = {.struct_size = sizeof array};
  if (pretilt_reader_create(&reader) || pretilt_create(&solver) ||
      pretilt_reader_open(reader, getenv("SNAPSHOT"), NULL) ||
      pretilt_reader_get_grid(reader, &grid) || pretilt_set_grid(solver, &grid)) {
    fprintf(stderr, "%s%s\n", pretilt_reader_message(reader), pretilt_message(solver));
    return 1;
  }
  const size_t cells = (size_t)(grid.nx * grid.ny * grid.nz);
  double* temperature = calloc(cells, sizeof(double));
  const int failed = pretilt_describe_array(solver, "c", PRETILT_TEMPERATURE, temperature,
                                            PRETILT_FLOAT64, NULL, &array) ||
                     pretilt_reader_read(reader, "temperature", 0, NULL, NULL, &array) ||
                     !(temperature[0] > temperature[cells - 1] && temperature[cells - 1] > 3000);
  if (failed) fprintf(stderr, "no photosphere was read: %s\n", pretilt_reader_message(reader));
  free(temperature);
  pretilt_destroy(solver);
  pretilt_reader_destroy(reader);
  return failed;
}
