/* A made-up patch of solar granulation: hot cells, cool lanes between them, and a steep drop in
 * temperature at the surface. It only has to look the part. */
#ifndef EXAMPLE_ATMOSPHERE_H
#define EXAMPLE_ATMOSPHERE_H

enum { NX = 160, NY = 160, NZ = 48, CELLS = NX * NY * NZ };
#define SPACING 25e5 /* cm */

/* The gas constant per gram, erg/g/K. */
#define GAS_CONSTANT 6.6e7

/* Fills arrays of CELLS values, with x fastest and z slowest and pointing up. */
void make_atmosphere(double* temperature, double* pressure, double* density);

/* The vertical velocity in cm/s and field in gauss: granules rise, and the field of two polarities
 * gathers in the lanes. */
void make_flow(double* velocity, double* field);

/* Saves the gas as MURaM would, into a folder that exists. Returns 0 on success. */
int save_atmosphere(const char* folder, const double* temperature, const double* pressure,
                    const double* density);

#endif
