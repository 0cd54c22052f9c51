// What launchers such as mpirun and srun leave in the environment.
#pragma once

#include <string>

namespace pretilt::cli {

// Whether other ranks may be waiting for this one in MPI_Init.
bool may_be_launched();

// "NAME=VALUE" of a variable which shows that this process is one of several, or else "".
std::string sign_of_several_ranks();

}  // namespace pretilt::cli
