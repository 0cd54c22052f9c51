#pragma once

#include <mpi.h>

extern MPI_Comm cart_comm;
