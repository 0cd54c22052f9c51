#pragma once

#include <memory>

#include "cpu/cpu_backend.hpp"
#include "drivers/heating_driver.hpp"
#include "observe/images/image_driver.hpp"

namespace pretilt {

// The back end and the drivers' working memory, for one grid and one set of ranks. They are kept so
// that later calls allocate nothing.
struct Workspace {
  // Not collective, unlike the making of the domain.
  explicit Workspace(std::unique_ptr<CpuDomain> made)
      : domain(std::move(made)),
        sides(domain->grid.sides),
        cpu(*domain),
        heating(cpu.operations()),
        images(cpu) {}

  const std::unique_ptr<CpuDomain> domain;
  const Sides sides;  // that the domain was made for
  CpuBackend cpu;
  HeatingDriver heating;
  ImageDriver images;
};

}  // namespace pretilt
