! The constants, structs and functions of pretilt's C headers, one for one.
! Hosts use the module pretilt, which passes these on and takes Fortran's strings and arrays.
module pretilt_c
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int32_t), parameter :: &
    PRETILT_OK = 0, PRETILT_ERROR_ARGUMENT = 1, PRETILT_ERROR_OPTIONS = 2, &
    PRETILT_ERROR_DATA = 3, PRETILT_ERROR_FILE = 4, PRETILT_ERROR_STATE = 5, &
    PRETILT_ERROR_UNSUPPORTED = 6, PRETILT_ERROR_MEMORY = 7, PRETILT_ERROR_COMMUNICATION = 8, &
    PRETILT_ERROR_INTERNAL = 9, &
    PRETILT_TEMPERATURE = 1, PRETILT_PRESSURE = 2, PRETILT_DENSITY = 3, PRETILT_EXTINCTION = 4, &
    PRETILT_SOURCE = 5, PRETILT_BOTTOM_INTENSITY = 6, PRETILT_TOP_INTENSITY = 7, &
    PRETILT_HEAT_CAPACITY = 8, PRETILT_OTHER_HEATING = 9, PRETILT_ENERGY = 10, &
    PRETILT_VELOCITY_X = 11, PRETILT_VELOCITY_Y = 12, PRETILT_VELOCITY_Z = 13, &
    PRETILT_MAGNETIC_X = 14, PRETILT_MAGNETIC_Y = 15, PRETILT_MAGNETIC_Z = 16, &
    PRETILT_MICROTURBULENCE = 17, PRETILT_ALBEDO = 18, PRETILT_ELECTRON_DENSITY = 19, &
    PRETILT_HEATING = 32, PRETILT_MEAN_INTENSITY = 33, PRETILT_TOTAL_SOURCE = 34, &
    PRETILT_OPTICAL_DEPTH = 35, PRETILT_FLUX_MAP = 36, PRETILT_RELAXATION_RATE = 37, &
    PRETILT_FLUX_X = 38, PRETILT_FLUX_Y = 39, PRETILT_FLUX_Z = 40, &
    PRETILT_FORCE_X = 41, PRETILT_FORCE_Y = 42, PRETILT_FORCE_Z = 43, &
    PRETILT_EDDINGTON_XX = 44, PRETILT_EDDINGTON_YY = 45, PRETILT_EDDINGTON_ZZ = 46, &
    PRETILT_EDDINGTON_XY = 47, PRETILT_EDDINGTON_XZ = 48, PRETILT_EDDINGTON_YZ = 49, &
    PRETILT_FLOAT32 = 1, PRETILT_FLOAT64 = 2, PRETILT_LN = 256, PRETILT_LOG10 = 512, &
    PRETILT_DEVICE = 1024, &
    PRETILT_BAND_REFERENCE = -1, PRETILT_VIEW_AT_HEIGHT = 1, PRETILT_VIEW_GATHER = 2, &
    PRETILT_VIEW_SAME_GAS = 4, PRETILT_SPECTRUM_WIDE = 8, &
    PRETILT_GAS_DENSITY = 1, PRETILT_GAS_ENERGY = 2, PRETILT_GAS_TEMPERATURE = 4, &
    PRETILT_GAS_PRESSURE = 8, PRETILT_GAS_ENTROPY = 16, &
    PRETILT_PLANES_XY = 1, PRETILT_PLANES_YZ = 2, PRETILT_PLANES_XZ = 3

  ! Each struct_size starts out right.
  type, bind(c) :: pretilt_grid
    integer(c_int64_t) :: struct_size = 128
    integer(c_int64_t) :: nx = 0, ny = 0, nz = 0
    real(c_double) :: dx = 0, dy = 0, dz = 0
    type(c_ptr) :: z = c_null_ptr, z_faces = c_null_ptr
    integer(c_int32_t) :: open_x = 0, open_y = 0
    integer(c_int64_t) :: block_start(3) = 0, block_size(3) = 0
  end type

  type, bind(c) :: pretilt_array
    integer(c_int64_t) :: struct_size = 56
    type(c_ptr) :: data = c_null_ptr
    integer(c_int64_t) :: type = 0, stride_x = 0, stride_y = 0, stride_z = 0
    real(c_double) :: unit = 1
  end type

  type, bind(c) :: pretilt_block
    integer(c_int64_t) :: struct_size = 64
    integer(c_int64_t) :: start(3) = 0, size(3) = 0
    integer(c_int64_t) :: level = 0
  end type

  type, bind(c) :: pretilt_map
    integer(c_int64_t) :: struct_size = 56
    integer(c_int64_t) :: nx = 0, ny = 0
    real(c_double) :: dx = 0, dy = 0
    integer(c_int32_t) :: open_x = 0, open_y = 0
    type(c_ptr) :: values = c_null_ptr
  end type

  type, bind(c) :: pretilt_panel
    integer(c_int64_t) :: struct_size = 48
    type(c_ptr) :: map = c_null_ptr, title = c_null_ptr, unit = c_null_ptr
    real(c_double) :: low = 0, high = 0
  end type

  type, bind(c) :: pretilt_star
    integer(c_int64_t) :: struct_size = 40
    type(c_ptr) :: grid = c_null_ptr
    type(c_ptr) :: temperature = c_null_ptr, pressure = c_null_ptr, density = c_null_ptr
  end type

  type, bind(c) :: pretilt_view
    integer(c_int64_t) :: struct_size = 88
    real(c_double) :: mu = 1, phi = 0
    integer(c_int32_t) :: band = 0, flags = 0
    real(c_double) :: wavelength = 0
    type(c_ptr) :: intensity = c_null_ptr, surface_height = c_null_ptr
    real(c_double) :: surface_tau = 1, height = 0
    type(c_ptr) :: method = c_null_ptr, response = c_null_ptr
  end type

  type, bind(c) :: pretilt_spectrum
    integer(c_int64_t) :: struct_size = 144
    real(c_double) :: mu = 1, phi = 0
    integer(c_int64_t) :: flags = 0
    real(c_double) :: height = 0
    type(c_ptr) :: lines = c_null_ptr
    integer(c_int64_t) :: count = 0
    type(c_ptr) :: wavelengths = c_null_ptr
    real(c_double) :: microturbulence = 0
    type(c_ptr) :: stokes_i = c_null_ptr, stokes_q = c_null_ptr, stokes_u = c_null_ptr
    type(c_ptr) :: stokes_v = c_null_ptr, continuum = c_null_ptr, line_list = c_null_ptr
    real(c_double) :: centre = 0
    type(c_ptr) :: continua = c_null_ptr, surface_height = c_null_ptr
  end type

  type, bind(c) :: pretilt_gas_table
    integer(c_int64_t) :: struct_size = 88
    integer(c_int64_t) :: densities = 0, energies = 0
    real(c_double) :: log_density(2) = 0, log_energy(2) = 0, energy_offset = 0
    type(c_ptr) :: temperature = c_null_ptr, pressure = c_null_ptr, entropy = c_null_ptr
  end type

  type, bind(c) :: pretilt_gas
    integer(c_int64_t) :: struct_size = 80
    integer(c_int64_t) :: count = 0, given = 0
    type(c_ptr) :: density = c_null_ptr, energy = c_null_ptr, temperature = c_null_ptr
    type(c_ptr) :: pressure = c_null_ptr, entropy = c_null_ptr, heat_capacity = c_null_ptr
    type(c_ptr) :: sound_speed = c_null_ptr
  end type

  type, bind(c) :: pretilt_model
    integer(c_int64_t) :: struct_size = 200
    real(c_double) :: teff = 0, log_g = 0, mixing_length = 0, depth = 0
    type(c_ptr) :: path = c_null_ptr
    integer(c_int64_t) :: layers = 0
    type(c_ptr) :: z = c_null_ptr, temperature = c_null_ptr, pressure = c_null_ptr
    type(c_ptr) :: density = c_null_ptr, energy = c_null_ptr, entropy = c_null_ptr
    type(c_ptr) :: optical_depth = c_null_ptr, convective_flux = c_null_ptr
    type(c_ptr) :: convective_velocity = c_null_ptr
    real(c_double) :: base_entropy = 0, flux = 0, scale_height = 0
    real(c_double) :: box_bottom = 0, box_top = 0, box_width = 0, dx = 0, dz = 0
    type(c_ptr) :: warnings = c_null_ptr
  end type

  type, bind(c) :: pretilt_psf
    integer(c_int64_t) :: struct_size = 64
    real(c_double) :: mu = 1, phi = 0, layers = 0, dx = 0, dy = 0, dz = 0
    integer(c_int64_t) :: foreshortened = 0
  end type

  type, bind(c) :: pretilt_psf_shape
    integer(c_int64_t) :: struct_size = 64
    integer(c_int64_t) :: planes = 0
    real(c_double) :: centre_x = 0, centre_y = 0, sigma_x = 0, sigma_y = 0, covariance = 0
    real(c_double) :: sigma_slice = 0
  end type

  interface
    type(c_ptr) function c_version() bind(c, name="pretilt_version")
      import
    end function

    integer(c_int32_t) function pretilt_create(solver) bind(c)
      import
      type(c_ptr), intent(out) :: solver
    end function

    subroutine pretilt_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    type(c_ptr) function c_message(solver) bind(c, name="pretilt_message")
      import
      type(c_ptr), value :: solver
    end function

    integer(c_int32_t) function pretilt_set_grid(solver, grid) bind(c)
      import
      type(c_ptr), value :: solver
      type(pretilt_grid), intent(in) :: grid
    end function

    integer(c_int32_t) function c_set_options(solver, json) bind(c, name="pretilt_set_options")
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: json(*)
    end function

    integer(c_int32_t) function c_set_options_file(solver, path) &
        bind(c, name="pretilt_set_options_file")
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int32_t) function pretilt_bind(solver, field, band, array) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: field, band
      type(pretilt_array), intent(in), optional :: array
    end function

    integer(c_int32_t) function pretilt_set_blocks(solver, blocks, count) bind(c)
      import
      type(c_ptr), value :: solver
      type(pretilt_block), intent(in) :: blocks(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int32_t) function pretilt_bind_blocks(solver, field, band, arrays) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: field, band
      type(pretilt_array), intent(in) :: arrays(*)
    end function

    integer(c_int32_t) function c_describe_array(solver, layout, field, data, type, ghosts, array) &
        bind(c, name="pretilt_describe_array")
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: layout(*)
      integer(c_int32_t), value :: field
      type(c_ptr), value :: data
      integer(c_int32_t), value :: type
      integer(c_int64_t), intent(in), optional :: ghosts(*)
      type(pretilt_array), intent(inout) :: array
    end function

    integer(c_int32_t) function pretilt_compute_heating(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function

    integer(c_int32_t) function pretilt_advance(solver, time_step) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: time_step
    end function

    integer(c_int32_t) function pretilt_set_step_taken(solver, seconds) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: seconds
    end function

    integer(c_int32_t) function c_save_memory(solver, path) bind(c, name="pretilt_save_memory")
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int32_t) function c_restore_memory(solver, path) &
        bind(c, name="pretilt_restore_memory")
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: path(*)
    end function

    integer(c_int32_t) function pretilt_compute_mean_heating(solver, time_step) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: time_step
    end function

    integer(c_int32_t) function pretilt_measure_stable_step(solver, seconds) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(out) :: seconds
    end function

    integer(c_int32_t) function pretilt_set_equation_of_state(solver, function, user) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_funptr), value :: function
      type(c_ptr), value :: user
    end function

    integer(c_int32_t) function pretilt_set_gas_table(solver, table) bind(c)
      import
      type(c_ptr), value :: solver
      type(pretilt_gas_table), intent(in), optional :: table
    end function

    integer(c_int32_t) function pretilt_evaluate_gas(solver, gas) bind(c)
      import
      type(c_ptr), value :: solver
      type(pretilt_gas), intent(in) :: gas
    end function

    integer(c_int32_t) function pretilt_make_model(solver, model) bind(c)
      import
      type(c_ptr), value :: solver
      type(pretilt_model), intent(inout) :: model
    end function

    integer(c_int32_t) function pretilt_compute_images(solver, views, count) bind(c)
      import
      type(c_ptr), value :: solver
      type(pretilt_view), intent(in) :: views(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int32_t) function c_compute_spectrum(solver, spectrum) &
        bind(c, name="pretilt_compute_spectrum")
      import
      type(c_ptr), value :: solver
      type(pretilt_spectrum), intent(in) :: spectrum
    end function

    integer(c_int32_t) function pretilt_unit_factor(solver, unit, wanted, factor) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: unit(*), wanted(*)
      real(c_double), intent(out) :: factor
    end function

    integer(c_int32_t) function pretilt_describe_line_list(solver, path, centre, shortest, &
        longest, text) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: path(*)
      real(c_double), value :: centre, shortest, longest
      type(c_ptr), intent(out) :: text
    end function

    integer(c_int32_t) function pretilt_inspect(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function

    integer(c_int32_t) function c_get_number(solver, name, value) bind(c, name="pretilt_get_number")
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: value
    end function

    integer(c_int32_t) function c_get_text(solver, name, text) bind(c, name="pretilt_get_text")
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(out) :: text
    end function

    integer(c_int32_t) function pretilt_get_grid(solver, grid) bind(c)
      import
      type(c_ptr), value :: solver
      type(pretilt_grid), intent(inout) :: grid
    end function

    integer(c_int32_t) function pretilt_set_stream(solver, stream) bind(c)
      import
      type(c_ptr), value :: solver, stream
    end function

    integer(c_int32_t) function pretilt_set_progress(solver, report, user) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_funptr), value :: report
      type(c_ptr), value :: user
    end function

    integer(c_int32_t) function c_agree(solver, status, message) bind(c, name="pretilt_agree")
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: status
      character(kind=c_char), intent(in) :: message(*)
    end function

    integer(c_int32_t) function pretilt_psf_widths(solver, psf, shape) bind(c)
      import
      type(c_ptr), value :: solver
      type(pretilt_psf), intent(in) :: psf
      type(pretilt_psf_shape), intent(inout) :: shape
    end function

    integer(c_int32_t) function pretilt_psf_values(solver, psf, x0, y0, nx, ny, values) bind(c)
      import
      type(c_ptr), value :: solver
      type(pretilt_psf), intent(in) :: psf
      integer(c_int64_t), value :: x0, y0, nx, ny
      real(c_double), intent(out) :: values(*)
    end function

    integer(c_int32_t) function pretilt_psf_transfer(solver, psf, nx, ny, transfer) bind(c)
      import
      type(c_ptr), value :: solver
      type(pretilt_psf), intent(in) :: psf
      integer(c_int64_t), value :: nx, ny
      real(c_double), intent(out) :: transfer(*)
    end function

    integer(c_int32_t) function pretilt_mpi_attach_fortran(solver, communicator) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: communicator
    end function

    integer(c_int32_t) function pretilt_output_create(solver, output) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), intent(out) :: output
    end function

    subroutine pretilt_output_destroy(output) bind(c)
      import
      type(c_ptr), value :: output
    end subroutine

    integer(c_int32_t) function pretilt_output_step(output, step, time, wrote) bind(c)
      import
      type(c_ptr), value :: output
      integer(c_int64_t), value :: step
      real(c_double), value :: time
      integer(c_int32_t), intent(out), optional :: wrote
    end function

    integer(c_int32_t) function pretilt_output_spectra_due(output, step, time, due) bind(c)
      import
      type(c_ptr), value :: output
      integer(c_int64_t), value :: step
      real(c_double), value :: time
      integer(c_int32_t), intent(out) :: due
    end function

    integer(c_int32_t) function pretilt_observe_map(solver, view, sharp, seen) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: view(*)
      type(pretilt_map), intent(in) :: sharp
      type(pretilt_map), intent(inout) :: seen
    end function

    integer(c_int32_t) function pretilt_draw_maps(solver, path, panels, count, step, time) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: path(*)
      type(pretilt_panel), intent(in) :: panels(*)
      integer(c_int64_t), value :: count, step
      real(c_double), value :: time
    end function

    integer(c_int32_t) function pretilt_make_table(solver, request, model, check, report, user) &
        bind(c)
      import
      type(c_ptr), value :: solver, check, user
      character(kind=c_char), intent(in) :: request(*)
      type(pretilt_star), intent(in) :: model
      type(c_funptr), value :: report
    end function

    type(c_ptr) function pretilt_output_findings(output) bind(c)
      import
      type(c_ptr), value :: output
    end function

    type(c_ptr) function pretilt_output_notes(output) bind(c)
      import
      type(c_ptr), value :: output
    end function

    type(c_ptr) function pretilt_output_files(output) bind(c)
      import
      type(c_ptr), value :: output
    end function

    integer(c_int32_t) function c_output_write(output, path, step, time) &
        bind(c, name="pretilt_output_write")
      import
      type(c_ptr), value :: output
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int64_t), value :: step
      real(c_double), value :: time
    end function
  end interface
end module
