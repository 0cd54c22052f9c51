#pragma once

#include <cstddef>

namespace ACCH {

void* GetDevicePtr(void* array);
void UpdateCPU(void* array, std::size_t bytes);
void UpdateGPU(void* array, std::size_t bytes);

}  // namespace ACCH
