#include <hdf5.h>
#include <hdf5_hl.h>

#include <array>
#include <cmath>
#include <vector>

// Of a dataset of maps. NaN if it cannot be read.
extern "C" float first_value(const char* path, const char* dataset) {
  const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
  std::array<hsize_t, 3> shape{1, 1, 1};
  H5LTget_dataset_info(file, dataset, shape.data(), nullptr, nullptr);
  std::vector<float> values(shape[0] * shape[1] * shape[2], NAN);
  H5LTread_dataset_float(file, dataset, values.data());
  H5Fclose(file);
  return values[0];
}
