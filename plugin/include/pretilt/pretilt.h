/* pretilt: radiative heating and synthetic images for MHD codes. C99. See docs/reference/api.md.
 *
 * Create a solver, give it a grid and options, bind arrays, and compute every step.
 * Units are cgs, z points up, values sit at cell centres, and x and y are periodic unless the
 * option "sides" says otherwise.
 *
 * Every struct starts with its own size and only ever grows: zero it, set struct_size to its
 * sizeof, and fill in the members you need. */
#ifndef PRETILT_PRETILT_H
#define PRETILT_PRETILT_H

#include <stdint.h>

#if defined(__GNUC__)
#define PRETILT_API __attribute__((visibility("default")))
#else
#define PRETILT_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pretilt_solver pretilt_solver;

typedef int32_t pretilt_status;
enum {
  PRETILT_OK = 0,
  PRETILT_ERROR_ARGUMENT = 1,      /* a pointer, size, struct or view is wrong */
  PRETILT_ERROR_OPTIONS = 2,       /* the JSON options are wrong */
  PRETILT_ERROR_DATA = 3,          /* a bound array holds an unphysical value */
  PRETILT_ERROR_FILE = 4,          /* a file cannot be read, understood or written */
  PRETILT_ERROR_STATE = 5,         /* something must be set or bound first */
  PRETILT_ERROR_UNSUPPORTED = 6,   /* a valid request that pretilt cannot serve */
  PRETILT_ERROR_MEMORY = 7,        /* memory ran out */
  PRETILT_ERROR_COMMUNICATION = 8, /* the ranks disagree, or a message failed */
  PRETILT_ERROR_INTERNAL = 9       /* a fault in pretilt */
};

/* What an array holds. A map has one value per column, and its stride_z is not used. */
enum {
  PRETILT_TEMPERATURE = 1,      /* in: K */
  PRETILT_PRESSURE = 2,         /* in: gas pressure, dyn/cm^2 */
  PRETILT_DENSITY = 3,          /* in: g/cm^3 */
  PRETILT_EXTINCTION = 4,       /* in, per band: 1/cm */
  PRETILT_SOURCE = 5,           /* in, per band: erg/s/cm^2/sr */
  PRETILT_BOTTOM_INTENSITY = 6, /* in, map, per band: what enters from below, erg/s/cm^2/sr */
  PRETILT_TOP_INTENSITY = 7,    /* in, map, per band: what enters from above, erg/s/cm^2/sr */
  PRETILT_HEAT_CAPACITY = 8,    /* in: at constant density, erg/cm^3/K */
  PRETILT_OTHER_HEATING = 9,    /* in: what the host adds, less compression, erg/s/cm^3 */
  PRETILT_ENERGY = 10,          /* in: internal, for the host's equation of state, erg/cm^3 */
  /* in, for spectra: the components of the velocity (cm/s) and of the magnetic field (gauss), with
   * z up. Their unit may be negative, for a host whose axis points the other way. */
  PRETILT_VELOCITY_X = 11,
  PRETILT_VELOCITY_Y = 12,
  PRETILT_VELOCITY_Z = 13,
  PRETILT_MAGNETIC_X = 14,
  PRETILT_MAGNETIC_Y = 15,
  PRETILT_MAGNETIC_Z = 16,
  PRETILT_MICROTURBULENCE = 17, /* in, for spectra: cm/s */
  /* in, per band: the fraction of the extinction that scatters. The source is then Planck's. */
  PRETILT_ALBEDO = 18,
  PRETILT_ELECTRON_DENSITY = 19, /* in, for thin emission and millimetre waves: 1/cm^3 */
  PRETILT_HEATING = 32,          /* out: erg/s/cm^3, positive where the gas gains energy */
  PRETILT_MEAN_INTENSITY = 33,   /* out: summed over bands, erg/s/cm^2/sr */
  PRETILT_TOTAL_SOURCE = 34,     /* out: summed over bands, erg/s/cm^2/sr */
  PRETILT_OPTICAL_DEPTH = 35,    /* out: vertical, from the top of the box */
  PRETILT_FLUX_MAP = 36,         /* out, map: net upward flux through the top, erg/s/cm^2 */
  PRETILT_RELAXATION_RATE = 37,  /* out: 1/s; an explicit step of up to 2 / rate is stable */
  /* out, summed over bands: the components of the flux (erg/s/cm^2), of the radiative force on
   * the gas (dyn/cm^3), and of the Eddington tensor K / J */
  PRETILT_FLUX_X = 38,
  PRETILT_FLUX_Y = 39,
  PRETILT_FLUX_Z = 40,
  PRETILT_FORCE_X = 41,
  PRETILT_FORCE_Y = 42,
  PRETILT_FORCE_Z = 43,
  PRETILT_EDDINGTON_XX = 44,
  PRETILT_EDDINGTON_YY = 45,
  PRETILT_EDDINGTON_ZZ = 46,
  PRETILT_EDDINGTON_XY = 47,
  PRETILT_EDDINGTON_XZ = 48,
  PRETILT_EDDINGTON_YZ = 49
};

enum {
  PRETILT_FLOAT32 = 1,
  PRETILT_FLOAT64 = 2,
  PRETILT_LN = 256,     /* added to an input's type: cgs value = unit * e^stored */
  PRETILT_LOG10 = 512,  /* added to an input's type: cgs value = unit * 10^stored */
  PRETILT_DEVICE = 1024 /* added to a bound array's type: it lies in the GPU's memory */
};

typedef struct pretilt_grid {
  uint64_t struct_size;
  int64_t nx, ny, nz;     /* cells in the whole box, without ghosts */
  double dx, dy, dz;      /* cm; dz is not used when z or z_faces is given */
  const double* z;        /* optional: nz rising cell centres, cm; copied */
  const double* z_faces;  /* optional: nz + 1 rising cell faces, cm; copied */
  int32_t open_x, open_y; /* nonzero: a cut-out; without the option "sides", only for images */
  int64_t block_start[3]; /* under MPI: this rank's first cell in x, y, z, counted from 0 */
  int64_t block_size[3];  /* under MPI: this rank's cells in x, y, z; zeros mean the whole box */
} pretilt_grid;

/* A borrowed host array. It must stay valid for as long as it is bound. */
typedef struct pretilt_array {
  uint64_t struct_size;
  void* data;                           /* the block's cell with the lowest x, y and z */
  int64_t type;                         /* PRETILT_FLOAT32 or 64, perhaps + PRETILT_LN or LOG10 */
  int64_t stride_x, stride_y, stride_z; /* bytes to the next cell; may be negative */
  double unit;                          /* cgs value = stored value * unit; 0 means 1 */
} pretilt_array;

/* One of a host's many blocks. Its cells are 2^level times as fine as the grid's, along z and along
 * each other axis that has more than one cell. See docs/how_to/blocks.md. */
typedef struct pretilt_block {
  uint64_t struct_size;
  int64_t start[3]; /* its first cell in x, y, z, counted from 0 in cells of its own level */
  int64_t size[3];  /* without ghosts */
  int64_t level;
} pretilt_block;

enum { PRETILT_BAND_REFERENCE = -1 }; /* the 500 nm band of an opacity table */

enum {
  PRETILT_VIEW_AT_HEIGHT = 1, /* pixel (i, j) is the ray that crosses column (i, j) at `height` */
  PRETILT_VIEW_GATHER = 2,    /* rank 0 gets the whole image; other ranks' arrays are not used */
  PRETILT_VIEW_SAME_GAS = 4,  /* the gas is as at the last heating, so it need not be read again */
  PRETILT_SPECTRUM_WIDE = 8   /* the continuum varies, even in a narrow window */
};

/* One image. Light travels toward the observer along (s cos phi, s sin phi, mu), with
 * s = sqrt(1 - mu^2). By default pixel (i, j) is the ray that leaves the top of column (i, j).
 * A pixel whose light would have come from beyond an open side is NaN. */
typedef struct pretilt_view {
  uint64_t struct_size;
  double mu;                           /* 0.05 to 1 */
  double phi;                          /* degrees from +x toward +y */
  int32_t band;                        /* from 0, or PRETILT_BAND_REFERENCE */
  int32_t flags;                       /* PRETILT_VIEW_* */
  double wavelength;                   /* nm; nonzero takes the built-in opacity, not `band` */
  const pretilt_array* intensity;      /* out, map, optional */
  const pretilt_array* surface_height; /* out, map, optional: z where tau = surface_tau, cm */
  double surface_tau;                  /* along the ray, at most 10; 0 means 1 */
  double height;                       /* cm; used with PRETILT_VIEW_AT_HEIGHT */
  const char* method;                  /* for this view alone; NULL takes the option "method" */
  /* Optional: a text file of log10 T and R. The intensity is then the integral of n_e^2 R, less
   * what cool gas absorbs at `wavelength`, or else at 17.1 nm. See docs/how_to/corona.md. */
  const char* response;
} pretilt_view;

/* Spectral lines in LTE, for one direction. See docs/reference/spectra.md. A cube is a map for each
 * wavelength, and its stride_z leads to the next wavelength. Results are in erg/s/cm^2/sr per cm.
 */
typedef struct pretilt_spectrum {
  uint64_t struct_size;
  double mu, phi;                /* as in pretilt_view */
  int64_t flags;                 /* PRETILT_VIEW_* and PRETILT_SPECTRUM_WIDE */
  double height;                 /* cm; used with PRETILT_VIEW_AT_HEIGHT */
  const char* lines;             /* one name, or a blend such as "fe-630.15,fe-630.25" */
  int64_t count;                 /* of wavelengths */
  const double* wavelengths;     /* nm in air, within 2 % of the centre */
  double microturbulence;        /* cm/s; it is added in quadrature to the field of that name */
  const pretilt_array* stokes_i; /* out, cubes, each optional */
  const pretilt_array* stokes_q; /* Q, U and V are zero if no magnetic field is bound */
  const pretilt_array* stokes_u;
  const pretilt_array* stokes_v;
  const pretilt_array*
      continuum;         /* out, map, optional: the intensity without the lines, at the centre */
  const char* line_list; /* optional: a file of VALD's or Kurucz's; `lines` may then be NULL */
  double centre; /* nm in air; 0 takes the first line, or else the middle of the wavelengths */
  const pretilt_array* continua;       /* out, cube, optional: the continuum at each wavelength */
  const pretilt_array* surface_height; /* out, cube, optional: z where tau = 1, cm */
} pretilt_spectrum;

/* The release, as "major.minor.patch". */
PRETILT_API const char* pretilt_version(void);

PRETILT_API pretilt_status pretilt_create(pretilt_solver** solver);
PRETILT_API void pretilt_destroy(pretilt_solver* solver);

/* Why the last call on `solver` failed, or "". Valid until the next call on it. */
PRETILT_API const char* pretilt_message(const pretilt_solver* solver);

/* Sets the grid. If the block's size changes, all arrays are unbound. */
PRETILT_API pretilt_status pretilt_set_grid(pretilt_solver* solver, const pretilt_grid* grid);

/* Sets the options that a JSON object names and keeps the others; null restores a default. */
PRETILT_API pretilt_status pretilt_set_options(pretilt_solver* solver, const char* json);
PRETILT_API pretilt_status pretilt_set_options_file(pretilt_solver* solver, const char* path);

/* Binds an array to a field, or unbinds it if `array` is NULL. `band` is 0 unless per band. */
PRETILT_API pretilt_status pretilt_bind(pretilt_solver* solver, int32_t field, int32_t band,
                                        const pretilt_array* array);

/* Gives this rank any number of blocks, in place of the grid's one, and unbinds all arrays. Call it
 * after the grid, the options and the ranks are set, and again whenever the blocks change. It sends
 * no message; the next computation checks that the blocks of all ranks cover the box once. */
PRETILT_API pretilt_status pretilt_set_blocks(pretilt_solver* solver, const pretilt_block* blocks,
                                              int64_t count);

/* Binds one array for each of those blocks. A rank without blocks calls it too, and its `arrays`
 * may be NULL. pretilt_bind with NULL unbinds. */
PRETILT_API pretilt_status pretilt_bind_blocks(pretilt_solver* solver, int32_t field, int32_t band,
                                               const pretilt_array* arrays);

/* Fills in `array` for a 3D field that starts at `data`, ghosts included, and is stored as the
 * named host stores it: "c", "fortran", "muram", "muram-state", "bifrost" (its files),
 * "bifrost-running", "stagger", "pencil" or "athena++". `ghosts` holds the ghost cells on each side
 * in x, y, z; NULL takes the host's. */
PRETILT_API pretilt_status pretilt_describe_array(pretilt_solver* solver, const char* layout,
                                                  int32_t field, void* data, int32_t type,
                                                  const int64_t* ghosts, pretilt_array* array);

/* Fills every bound output from the bound inputs. Collective under MPI. */
PRETILT_API pretilt_status pretilt_compute_heating(pretilt_solver* solver);

/* The call for each of a host's steps. As above, but the heating is stable to add explicitly for
 * the next `time_step` seconds, however stiff the radiation is. A few stiff cells get a part of
 * their energy a step later, so the call remembers. See docs/how_to/time_steps.md. Collective. */
PRETILT_API pretilt_status pretilt_advance(pretilt_solver* solver, double time_step);

/* Says for how long the last pretilt_advance's heating was added, if not for its `time_step`.
 * 0 rejects that step, and over four times its length is an error. Rejecting a call that failed
 * changes nothing. It sends no message, but all ranks must say the same. */
PRETILT_API pretilt_status pretilt_set_step_taken(pretilt_solver* solver, double seconds);

/* What pretilt_advance remembers at the end of its last step, as one file that any split of the
 * same box can restore. Restoring a NULL path forgets. Both are collective, and all ranks must
 * reach the file. */
PRETILT_API pretilt_status pretilt_save_memory(pretilt_solver* solver, const char* path);
PRETILT_API pretilt_status pretilt_restore_memory(pretilt_solver* solver, const char* path);

/* Like pretilt_advance, but without a memory: the heating and the fluxes are their means over the
 * next `time_step` seconds, in as many inner steps as the stiffest cell needs. Collective. */
PRETILT_API pretilt_status pretilt_compute_mean_heating(pretilt_solver* solver, double time_step);

/* The longest stable explicit step, less a quarter, measured at the cost of 17 heating calls. It
 * fills no array. The number "stable_step" is a cautious bound that costs next to nothing.
 * Collective. */
PRETILT_API pretilt_status pretilt_measure_stable_step(pretilt_solver* solver, double* seconds);

/* The host's temperatures and pressures for `count` pairs of density and energy per volume, in cgs.
 * It returns 0, or else ends the computation with an error. It is called on the calling thread, and
 * needs PRETILT_DENSITY and PRETILT_ENERGY bound. NULL takes it away. */
typedef int32_t (*pretilt_equation_of_state)(int64_t count, const double* density,
                                             const double* energy, double* temperature,
                                             double* pressure, void* user);
PRETILT_API pretilt_status pretilt_set_equation_of_state(pretilt_solver* solver,
                                                         pretilt_equation_of_state function,
                                                         void* user);

/* A host's equation of state as a table, which is interpolated bilinearly in the logarithms. */
typedef struct pretilt_gas_table {
  uint64_t struct_size;
  int64_t densities, energies; /* nodes, evenly spaced in the logarithm */
  double log_density[2];       /* log10 of the first and the last, g/cm^3 */
  double log_energy[2];        /* the same for the internal energy per mass, erg/g */
  double energy_offset;        /* erg/g; added to the host's energy per mass before a look-up */
  const double* temperature;   /* [density][energy], K; copied */
  const double* pressure;      /* dyn/cm^2 */
  const double* entropy;       /* optional: erg/g/K */
} pretilt_gas_table;

/* Acts as the option "real_gas", with this gas in place of the built-in one. NULL takes it away.
 * See docs/how_to/real_gas.md. */
PRETILT_API pretilt_status pretilt_set_gas_table(pretilt_solver* solver,
                                                 const pretilt_gas_table* table);

enum {
  PRETILT_GAS_DENSITY = 1,
  PRETILT_GAS_ENERGY = 2,
  PRETILT_GAS_TEMPERATURE = 4,
  PRETILT_GAS_PRESSURE = 8,
  PRETILT_GAS_ENTROPY = 16
};

/* States of a gas. The two given arrays are read, and each other one is filled unless it is NULL.
 */
typedef struct pretilt_gas {
  uint64_t struct_size;
  int64_t count;
  /* A sum of two PRETILT_GAS_*: the density with any other, or the pressure with the temperature or
   * the entropy. */
  int64_t given;
  double* density;       /* g/cm^3 */
  double* energy;        /* internal, erg/cm^3 */
  double* temperature;   /* K */
  double* pressure;      /* dyn/cm^2 */
  double* entropy;       /* erg/g/K */
  double* heat_capacity; /* at constant density, erg/cm^3/K */
  double* sound_speed;   /* adiabatic, cm/s */
} pretilt_gas;

/* Asks the host's gas table, or else the option "ideal_gas", or else the built-in gas. A state
 * outside it is an error. It needs no grid, and sends no message. */
PRETILT_API pretilt_status pretilt_evaluate_gas(pretilt_solver* solver, const pretilt_gas* gas);

/* A 1D atmosphere and convective envelope. See docs/how_to/first_model.md. */
typedef struct pretilt_model {
  uint64_t struct_size;
  double teff, log_g;   /* in: K, and log10 of cm/s^2 */
  double mixing_length; /* in: in pressure scale heights; 0 means 1.8 */
  double depth;         /* in: pressure scale heights from tau = 1 to the base; 0 means 6 */
  const char* path;     /* in, optional: the text file to write */
  /* The rest is filled in. The arrays run from the base up. They and the warnings belong to the
   * solver, and are valid until its next model. */
  int64_t layers;
  const double* z; /* cm, unevenly spaced; 0 where tau = 1 */
  const double* temperature;
  const double* pressure;
  const double* density;
  const double* energy;
  const double* entropy;
  const double* optical_depth;       /* tau, by the Rosseland mean */
  const double* convective_flux;     /* over the total flux */
  const double* convective_velocity; /* cm/s */
  double base_entropy;               /* erg/g/K */
  double flux;         /* through the top by the solver's heating, over sigma Teff^4 */
  double scale_height; /* of the pressure where tau = 1, cm */
  double box_bottom, box_top, box_width, dx, dz; /* a suggested box and its cells, cm */
  const char* warnings;                          /* a line for each */
} pretilt_model;

/* Makes a model with the solver's opacity, quadrature and gas. It needs no grid, sends no message,
 * and leaves the solver as it was. */
PRETILT_API pretilt_status pretilt_make_model(pretilt_solver* solver, pretilt_model* model);

/* Fills the maps of `count` views. Collective under MPI. */
PRETILT_API pretilt_status pretilt_compute_images(pretilt_solver* solver, const pretilt_view* views,
                                                  int64_t count);

/* Fills the cubes of one spectrum from the bound gas, velocity and field. Collective under MPI. */
PRETILT_API pretilt_status pretilt_compute_spectrum(pretilt_solver* solver,
                                                    const pretilt_spectrum* spectrum);

/* Says in a sentence which lines of a list a spectrum with this centre takes between two
 * wavelengths, all in nm in air, and which it leaves out. The text is valid as that of
 * pretilt_get_text is. It needs no grid, and sends no message. */
PRETILT_API pretilt_status pretilt_describe_line_list(pretilt_solver* solver, const char* path,
                                                      double centre, double shortest,
                                                      double longest, const char** text);

/* Looks whether the bound atmosphere makes sense: which way is up, its units, a corona, its sides.
 * What it finds is no error. The text "findings" then has a line for each. Collective under MPI. */
PRETILT_API pretilt_status pretilt_inspect(pretilt_solver* solver);

/* Results and facts by name, such as "flux_top" and "options". docs/reference/api.md lists them.
 * Text, and the grid's z and z_faces, are valid until the next call on `solver` that sets,
 * computes or gets text. */
PRETILT_API pretilt_status pretilt_get_number(pretilt_solver* solver, const char* name,
                                              double* value);
PRETILT_API pretilt_status pretilt_get_text(pretilt_solver* solver, const char* name,
                                            const char** text);
PRETILT_API pretilt_status pretilt_get_grid(pretilt_solver* solver, pretilt_grid* grid);

/* How many of `wanted` one `unit` is: 1e-3 for "kg/m^3" and "g cm-3". Readers know the same units.
 */
PRETILT_API pretilt_status pretilt_unit_factor(pretilt_solver* solver, const char* unit,
                                               const char* wanted, double* factor);

/* Has `report` called with the fraction done, on the calling thread, during each computation. */
typedef void (*pretilt_progress)(double fraction, void* user);
PRETILT_API pretilt_status pretilt_set_progress(pretilt_solver* solver, pretilt_progress report,
                                                void* user);

/* The cudaStream_t on which the GPU's work is queued, after the host's own. NULL is CUDA's default
 * stream. Each call returns when its work is done. See docs/how_to/gpu.md. */
PRETILT_API pretilt_status pretilt_set_stream(pretilt_solver* solver, void* stream);

/* Gives every rank the status and message of the lowest rank whose `status` is an error, so that
 * all ranks take the same branch. Collective under MPI. */
PRETILT_API pretilt_status pretilt_agree(pretilt_solver* solver, pretilt_status status,
                                         const char* message);

/* The blur of linear short characteristics (Peck, Criscuoli & Rast 2017). See docs/how_to/blur.md.
 */
typedef struct pretilt_psf {
  uint64_t struct_size;
  double mu, phi;        /* as in pretilt_view, but mu may be as low as 0.001 */
  double layers;         /* that the light crosses after it escapes */
  double dx, dy, dz;     /* in any one unit; zeros mean cubic cells */
  int64_t foreshortened; /* nonzero shrinks pretilt_psf_shape by mu along the azimuth */
} pretilt_psf;

enum { PRETILT_PLANES_XY = 1, PRETILT_PLANES_YZ = 2, PRETILT_PLANES_XZ = 3 };

/* In cells. */
typedef struct pretilt_psf_shape {
  uint64_t struct_size;
  int64_t planes;            /* on which the intensity is interpolated */
  double centre_x, centre_y; /* from the source */
  double sigma_x, sigma_y;   /* standard deviations of the whole spot */
  double covariance;
  double sigma_slice; /* on vertical planes: the width within the plane through the centre */
} pretilt_psf_shape;

/* These three need no grid; the solver only keeps their message. */
PRETILT_API pretilt_status pretilt_psf_widths(pretilt_solver* solver, const pretilt_psf* psf,
                                              pretilt_psf_shape* shape);

/* values[j * nx + i] is the fraction of the intensity that arrives x0 + i, y0 + j cells from its
 * source. `layers` must be whole. */
PRETILT_API pretilt_status pretilt_psf_values(pretilt_solver* solver, const pretilt_psf* psf,
                                              int64_t x0, int64_t y0, int64_t nx, int64_t ny,
                                              double* values);

/* The Fourier transform of the spot about its centre, on a periodic nx by ny image:
 * nx * ny pairs of real and imaginary parts, in the order of a forward FFT with x fastest. */
PRETILT_API pretilt_status pretilt_psf_transfer(pretilt_solver* solver, const pretilt_psf* psf,
                                                int64_t nx, int64_t ny, double* transfer);

#ifdef __cplusplus
}
#endif

#endif
