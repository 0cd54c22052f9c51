// Loops over one layer of a field on the block. A cell is its place in the plane.
#pragma once

#include <span>

#include "grid/planes.hpp"

namespace pretilt {

// Calls visit(cell) for the block's cells in one plane.
template <class Visit>
void for_block_cells(const Planes& planes, const Visit& visit) {
  const Index width = planes.box().x.size();
  const Index pitch = planes.pitch();
  for (Index first = 0, end = pitch * planes.box().y.size(); first < end; first += pitch) {
    for (Index cell = first; cell < first + width; ++cell) visit(cell);
  }
}

// The greatest value(cell) among them, and at least 0.
template <class Value>
float greatest_in_block(const Planes& planes, const Value value) {
  const Index width = planes.box().x.size();
  float greatest = 0;
  for (Index row = 0; row < planes.box().y.size(); ++row) {
    const Index first = row * planes.pitch();
#pragma omp simd reduction(max : greatest)
    for (Index cell = first; cell < first + width; ++cell) {
      const float found = value(cell);
      greatest = found > greatest ? found : greatest;
    }
  }
  return greatest;
}

// Lists those for which is_wanted(cell) holds, in `room`. It does not branch, as they are
// scattered.
template <class IsWanted>
std::span<const Index> cells_where(const Planes& planes, std::span<Index> room,
                                   const IsWanted is_wanted) {
  std::size_t count = 0;
  for_block_cells(planes, [&](Index cell) {
    room[count] = cell;
    count += is_wanted(cell) ? 1 : 0;
  });
  return room.first(count);
}

}  // namespace pretilt
