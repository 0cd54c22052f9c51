// Sends every tile of every direction up and down. Whatever the number of threads, each cell
// gets its deposits in the same order, so the sums keep their bits.
#pragma once

#include "cpu/rays/tile_solver.hpp"
#include "cpu/sweep/cell_tasks.hpp"
#include "cpu/sweep/tile_exchange.hpp"
#include "cpu/sweep/tile_order.hpp"

namespace pretilt {

// On one rank.
void sweep_alone(CpuDomain& domain, TileExchange& exchange, const TileSolver& solver,
                 const RayPaths& paths, const Progress& progress);

// On several ranks, which all take the tiles in the same order. This z group solves `layers`, and
// does the cell tasks between its tiles.
void sweep_in_batches(CpuDomain& domain, TileExchange& exchange, const TileSolver& solver,
                      const RayPaths& paths, Range layers, CellTasks& tasks,
                      const Progress& progress);

}  // namespace pretilt
