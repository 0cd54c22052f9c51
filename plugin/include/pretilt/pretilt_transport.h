/* How libpretilt reaches other ranks without linking MPI. Hosts use pretilt_mpi.h instead. */
#ifndef PRETILT_PRETILT_TRANSPORT_H
#define PRETILT_PRETILT_TRANSPORT_H

#include "pretilt/pretilt.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { PRETILT_REDUCE_SUM = 1, PRETILT_REDUCE_MAX = 2 };

/* The functions return 0 on success and are called only on the thread that called pretilt.
 * send and receive return at once; messages between two ranks on one channel keep their order. */
typedef struct pretilt_transport {
  uint64_t struct_size;
  void* context;
  int64_t rank, ranks;
  int32_t (*send)(void* context, int64_t peer, int32_t channel, const float* data, int64_t count,
                  int64_t* request);
  int32_t (*receive)(void* context, int64_t peer, int32_t channel, float* data, int64_t count,
                     int64_t* request);
  int32_t (*wait)(void* context, int64_t request);
  int32_t (*reduce)(void* context, int32_t operation, double* values, int64_t count); /* to all */
  void (*release)(void* context);
  int64_t takes_device_memory; /* nonzero: send and receive may be given a GPU's memory */
} pretilt_transport;

/* On success the solver owns the context, and releases it when destroyed or given another. */
PRETILT_API pretilt_status pretilt_set_transport(pretilt_solver* solver,
                                                 const pretilt_transport* transport);

/* Collective. Fails on every rank unless all give the same `count` values, which is at most 16.
 * The message then says that the ranks were given different `what`. */
PRETILT_API pretilt_status pretilt_require_same(pretilt_solver* solver, const char* what,
                                                const double* values, int64_t count);

/* Makes `message` the solver's message on this rank alone, and returns `status`. */
PRETILT_API pretilt_status pretilt_set_error(pretilt_solver* solver, pretilt_status status,
                                             const char* message);

#ifdef __cplusplus
}
#endif

#endif
