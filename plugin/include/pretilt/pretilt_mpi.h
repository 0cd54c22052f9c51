/* libpretilt_mpi: one solver for each rank, on the host's own Cartesian blocks. See
 * docs/how_to/mpi.md.
 *
 * Attach every rank's solver, and give each its block in pretilt_grid. pretilt calls MPI only on
 * the thread that calls pretilt, so MPI_THREAD_FUNNELED is enough. */
#ifndef PRETILT_PRETILT_MPI_H
#define PRETILT_PRETILT_MPI_H

#include <mpi.h>

#include "pretilt/pretilt.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Collective. The solver works on a duplicate of the communicator, which it frees when it is
 * destroyed, unless MPI has been finalised by then. */
PRETILT_API pretilt_status pretilt_mpi_attach(pretilt_solver* solver, MPI_Comm communicator);

/* The same for a Fortran communicator: the integer, or comm%MPI_VAL with mpi_f08. */
PRETILT_API pretilt_status pretilt_mpi_attach_fortran(pretilt_solver* solver, int64_t communicator);

#ifdef __cplusplus
}
#endif

#endif
