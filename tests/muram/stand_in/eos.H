// An ideal monatomic gas, from the energy per gram and the density.
#pragma once

inline double T_interp(double energy, double /*density*/) { return energy / 1e8; }
inline double p_interp(double energy, double density) { return energy * density / 1.5; }
