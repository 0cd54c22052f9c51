// What MURaM's own files define.
#include "comm_split.H"
#include "eos.H"

MPI_Comm cart_comm = MPI_COMM_NULL;
double eos_gamma = 1.65;
double eos_mu = 0.62;
double xlr[] = {-25, -15};
double T_eostab[2][2] = {{table_entry(T_interp, 0, 0), table_entry(T_interp, 0, 1)},
                         {table_entry(T_interp, 1, 0), table_entry(T_interp, 1, 1)}};
