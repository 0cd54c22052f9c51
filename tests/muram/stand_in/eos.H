// MURaM's tables of ln T and ln P over ln(energy per gram) and ln(density), with one cell. That
// holds an ideal monatomic gas exactly.
#pragma once

#include <cmath>

const int N_eps = 2;
const int N_lr = 2;
const double eps_off = 0;
const double xeps[] = {26, 30};
extern double xlr[2];
const double inv_del_eps = 0.25;
const double inv_del_lr = 0.1;

inline double T_interp(double energy, double /*density*/) { return energy / 1e8; }
inline double p_interp(double energy, double density) { return energy * density / 1.5; }

inline double table_entry(double (*law)(double, double), int i, int j) {
  return std::log(law(std::exp(xeps[i]), std::exp(xlr[j]))) * inv_del_eps * inv_del_lr;
}

extern double T_eostab[2][2];
const double p_eostab[2][2] = {{table_entry(p_interp, 0, 0), table_entry(p_interp, 0, 1)},
                               {table_entry(p_interp, 1, 0), table_entry(p_interp, 1, 1)}};
