! The Pencil Code's radiation through pretilt. docs/how_to/pencil.md says how to use it.
!
! SPDX-License-Identifier: MIT
! Copyright (c) 2026 The pretilt maintainers
!
! Permission is hereby granted, free of charge, to any person obtaining a copy of this software and
! associated documentation files (the "Software"), to deal in the Software without restriction,
! including without limitation the rights to use, copy, modify, merge, publish, distribute,
! sublicense, and/or sell copies of the Software, and to permit persons to whom the Software is
! furnished to do so, subject to the following conditions:
!
! The above copyright notice and this permission notice shall be included in all copies or
! substantial portions of the Software.
!
! THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR IMPLIED, INCLUDING BUT
! NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY, FITNESS FOR A PARTICULAR PURPOSE AND
! NONINFRINGEMENT. IN NO EVENT SHALL THE AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM,
! DAMAGES OR OTHER LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM, OUT
! OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN THE SOFTWARE.
!
! Pencil's build takes one file for a module, and reads the next three lines.
!
! CPARAM logical, parameter :: lradiation = .true., lradiation_ray = .true.
! MVAR CONTRIBUTION 0
! MAUX CONTRIBUTION 2
!
module Radiation
  use, intrinsic :: iso_c_binding
  use Cdata
  use General, only: keep_compiler_quiet
  use Messages, only: fatal_error
  implicit none
  include 'radiation.h'

  ! ---- pretilt.h. Pencil's build sets the compiler's flags, so it cannot find a module of ours.

  integer(c_int32_t), parameter :: &
    PRETILT_TEMPERATURE = 1, PRETILT_PRESSURE = 2, PRETILT_DENSITY = 3, PRETILT_EXTINCTION = 4, &
    PRETILT_SOURCE = 5, PRETILT_BOTTOM_INTENSITY = 6, PRETILT_TOP_INTENSITY = 7, &
    PRETILT_HEAT_CAPACITY = 8, PRETILT_VELOCITY_X = 11, PRETILT_MAGNETIC_X = 14, &
    PRETILT_HEATING = 32, PRETILT_TOTAL_SOURCE = 34, &
    PRETILT_OPTICAL_DEPTH = 35, PRETILT_RELAXATION_RATE = 37, PRETILT_FLUX_Z = 40, &
    PRETILT_FORCE_X = 41, PRETILT_FLOAT32 = 1, PRETILT_FLOAT64 = 2, PRETILT_LN = 256

  type, bind(c) :: pretilt_grid
    integer(c_int64_t) :: struct_size = 128, cells(3) = 0
    real(c_double) :: spacing(3) = 0
    type(c_ptr) :: z = c_null_ptr, z_faces = c_null_ptr
    integer(c_int32_t) :: open_sides(2) = 0
    integer(c_int64_t) :: block_start(3) = 0, block_size(3) = 0
  end type

  type, bind(c) :: pretilt_array
    integer(c_int64_t) :: struct_size = 56
    type(c_ptr) :: data = c_null_ptr
    integer(c_int64_t) :: type = 0, strides(3) = 0
    real(c_double) :: unit = 1
  end type

  ! Each in full, since gfortran loses the value attribute of a shared abstract interface.
  interface
    integer(c_int32_t) function pretilt_set_options(solver, json) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: json(*)
    end function
    integer(c_int32_t) function pretilt_set_options_file(solver, path) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: path(*)
    end function
    subroutine pretilt_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine
    subroutine pretilt_output_destroy(output) bind(c)
      import
      type(c_ptr), value :: output
    end subroutine
    integer(c_int32_t) function pretilt_create(solver) bind(c)
      import
      type(c_ptr), intent(out) :: solver
    end function
    type(c_ptr) function pretilt_message(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function
    integer(c_int32_t) function pretilt_mpi_attach_fortran(solver, communicator) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: communicator
    end function
    integer(c_int32_t) function pretilt_set_grid(solver, grid) bind(c)
      import
      type(c_ptr), value :: solver
      type(pretilt_grid), intent(in) :: grid
    end function
    integer(c_int32_t) function pretilt_bind(solver, field, band, array) bind(c)
      import
      type(c_ptr), value :: solver, array
      integer(c_int32_t), value :: field, band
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
    integer(c_int32_t) function pretilt_inspect(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function
    integer(c_int32_t) function pretilt_get_number(solver, name, number) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: number
    end function
    integer(c_int32_t) function pretilt_get_text(solver, name, text) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(out) :: text
    end function
    integer(c_int32_t) function pretilt_agree(solver, status, text) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: status
      character(kind=c_char), intent(in) :: text(*)
    end function
    integer(c_int32_t) function pretilt_output_create(solver, output) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), intent(out) :: output
    end function
    type(c_ptr) function pretilt_output_findings(output) bind(c)
      import
      type(c_ptr), value :: output
    end function
    type(c_ptr) function pretilt_output_notes(output) bind(c)
      import
      type(c_ptr), value :: output
    end function
    integer(c_int32_t) function pretilt_output_step(output, step, time, wrote) bind(c)
      import
      type(c_ptr), value :: output, wrote
      integer(c_int64_t), value :: step
      real(c_double), value :: time
    end function
    integer(c_int32_t) function pretilt_output_spectra_due(output, step, time, due) bind(c)
      import
      type(c_ptr), value :: output
      integer(c_int64_t), value :: step
      real(c_double), value :: time
      integer(c_int32_t), intent(out) :: due
    end function
  end interface

  ! ---- Settings. Those of radiation_ray keep their names and defaults, so that its runs continue.

  integer, parameter :: most_bins = 2
  character(*), parameter :: options_file = 'pretilt.json'

  real :: cdtrad_stable = 0.8  ! the share of the longest stable step that may be taken
  logical :: lrad_once_per_step = .false.
  logical :: lrad_advance = .false.  ! stiff cells are filtered, and do not limit the step

  character(len=2*bclen + 1) :: bc_rad(3) = ['0:0', '0:0', 'S:0']
  real :: TT_top = 0, tau_top = 0, Frad_boundary_ref = 0
  logical :: lcooling = .true., lradflux = .false., lradpressure = .false.
  real :: scalefactor_cooling = 1, scalefactor_radpressure = 1
  real, parameter :: usual_cdtrad = 0.1
  real :: cdtrad = usual_cdtrad, qrad_max = 0
  logical :: lno_rad_heating = .false.

  integer :: nnu = 1
  character(len=labellen) :: source_function_type = 'LTE', opacity_type = 'Hminus'
  real, dimension(most_bins) :: scalefactor_Srad = 1, scalefactor_kappa = 1
  real, dimension(most_bins) :: kappa_cst = 1, kappa20_cst = 0
  real :: kapparho_floor = 0, kapparho_cst = 1, kappa_Kconst = 1, kappa_ceiling = max_real
  real :: ref_rho_opa = 1, expo_rho_opa = 0, expo2_rho_opa = 0
  real :: ref_temp_opa = 1, expo_temp_opa = 0, expo2_temp_opa = 0
  real :: knee_temp_opa = 0, width_temp_opa = 1, expo_temp_opa_buff = 0
  real :: TT_bump = 0, sigma_bump = 1, ampl_bump = 0
  real :: Srad_const = 1, amplSrad = 1, radius_Srad = 1, kx_Srad = 0, ky_Srad = 0, kz_Srad = 0
  real :: kapparho_const = 1, amplkapparho = 1, radius_kapparho = 1
  real :: kx_kapparho = 0, ky_kapparho = 0, kz_kapparho = 0
  logical :: lcutoff_opticallythin = .false.
  real, target :: z_cutoff = impossible, cool_wid = impossible  ! coronal modules share these

  ! The quadrature takes the place of these.
  integer :: radx = 0, rady = 0, radz = 1, rad2max = 1
  character(len=labellen) :: angle_weight = 'corrected'
  logical :: lfix_radweight_1d = .true.

  ! These stop the run unless they keep their defaults.
  logical :: lintrinsic = .true., lcommunicate = .true., lrevision = .true., lcdtrad_old = .true.
  logical :: lsingle_ray = .false., lradpress = .false., ldoppler_rad = .false.
  logical :: lrad_cool_diffus = .false., lrad_pres_diffus = .false.
  logical :: lread_source_function = .false., lrad_debug = .false.
  real :: cdtrad_thin = 1, cdtrad_thick = 0.25, cdtrad_cgam = 0.25

  ! These act only together with something that is refused.
  integer :: single_ray(3) = 0, nIsurf = 1
  real :: TT_bot = 0, tau_bot = 0, ampl_Isurf = 0, radius_Isurf = 0
  real :: zclip_dwn = -max_real, zclip_up = max_real
  real :: scalefactor_radpressure1 = 1, scalefactor_radpressure2 = 1
  logical :: lcheck_tau_division = .false., lcutoff_zconst = .false.
  logical :: ldoppler_rad_includeQ = .false., ldoppler_rad_includeQder = .false.
  logical :: ldoppler_rad_includeQfact = .true., ldoppler_rad_includeQ2fact = .true.

  namelist /radiation_init_pars/ bc_rad, TT_top, tau_top, Frad_boundary_ref, lradflux, nnu, &
    source_function_type, opacity_type, scalefactor_Srad, scalefactor_kappa, kappa_cst, &
    kappa20_cst, kapparho_floor, kapparho_cst, kappa_Kconst, kappa_ceiling, ref_rho_opa, &
    expo_rho_opa, expo2_rho_opa, ref_temp_opa, expo_temp_opa, expo2_temp_opa, knee_temp_opa, &
    width_temp_opa, expo_temp_opa_buff, TT_bump, sigma_bump, ampl_bump, Srad_const, amplSrad, &
    radius_Srad, kapparho_const, amplkapparho, radius_kapparho, lcutoff_opticallythin, z_cutoff, &
    cool_wid, radx, rady, radz, rad2max, angle_weight, lfix_radweight_1d, lintrinsic, &
    lcommunicate, lrevision, lsingle_ray, lradpress, ldoppler_rad, lrad_cool_diffus, &
    lrad_pres_diffus, lread_source_function, lrad_debug, single_ray, nIsurf, TT_bot, tau_bot, &
    lcheck_tau_division, lcutoff_zconst, ldoppler_rad_includeQ, ldoppler_rad_includeQder, &
    ldoppler_rad_includeQfact, ldoppler_rad_includeQ2fact

  ! Fortran cannot nest one group in another.
  namelist /radiation_run_pars/ cdtrad_stable, lrad_once_per_step, lrad_advance, &
    lcooling, lradpressure, &
    scalefactor_cooling, scalefactor_radpressure, kx_Srad, ky_Srad, kz_Srad, kx_kapparho, &
    ky_kapparho, kz_kapparho, lcdtrad_old, lno_rad_heating, cdtrad, cdtrad_thin, cdtrad_thick, &
    cdtrad_cgam, ampl_Isurf, radius_Isurf, qrad_max, zclip_dwn, zclip_up, &
    scalefactor_radpressure1, scalefactor_radpressure2, bc_rad, TT_top, tau_top, &
    Frad_boundary_ref, lradflux, nnu, source_function_type, opacity_type, scalefactor_Srad, &
    scalefactor_kappa, kappa_cst, kappa20_cst, kapparho_floor, kapparho_cst, kappa_Kconst, &
    kappa_ceiling, ref_rho_opa, expo_rho_opa, expo2_rho_opa, ref_temp_opa, expo_temp_opa, &
    expo2_temp_opa, knee_temp_opa, width_temp_opa, expo_temp_opa_buff, TT_bump, sigma_bump, &
    ampl_bump, Srad_const, amplSrad, radius_Srad, kapparho_const, amplkapparho, radius_kapparho, &
    lcutoff_opticallythin, z_cutoff, cool_wid, radx, rady, radz, rad2max, angle_weight, &
    lfix_radweight_1d, lintrinsic, lcommunicate, lrevision, lsingle_ray, lradpress, ldoppler_rad, &
    lrad_cool_diffus, lrad_pres_diffus, lread_source_function, lrad_debug, single_ray, nIsurf, &
    TT_bot, tau_bot, lcheck_tau_division, lcutoff_zconst, ldoppler_rad_includeQ, &
    ldoppler_rad_includeQder, ldoppler_rad_includeQfact, ldoppler_rad_includeQ2fact

  integer :: idiag_Qradrms = 0, idiag_Qradmax = 0, idiag_Fradzm = 0, idiag_Fradtop = 0
  integer :: idiag_Sradm = 0, idiag_kapparhom = 0, idiag_dtrad = 0
  integer :: idiag_Fradzmz = 0, idiag_kapparhomz = 0, idiag_taumz = 0

  ! ---- State. Arrays are in the run's units, and have no ghosts.

  type :: units_in_cgs
    real(c_double) :: length, time, temperature, density, pressure, flux
  end type
  type(units_in_cgs) :: cgs

  type(c_ptr) :: solver = c_null_ptr, images = c_null_ptr
  logical :: uses_table  ! or else radiation_ray's own opacities
  character(len=bclen) :: bc_bottom, bc_top
  integer :: last_imaged_step = -1
  logical :: is_inspected = .false.
  real :: top_flux = 0
  real :: offered_step = 0  ! that the heating is stable for, once lrad_advance has begun
  real(c_double) :: offered_at, longest_step = huge(1.0_c_double)  ! in the run's units too
  logical :: has_true_capacity = .false.  ! from the last step's pencils
  real, allocatable, target, dimension(:, :, :, :) :: extinction, source  ! by bin
  real, allocatable, target, dimension(:, :, :) :: log_temperature, log_density, pressure
  real, allocatable, target, dimension(:, :, :) :: capacity, relaxation_rate
  real, allocatable, target, dimension(:, :, :) :: vertical_flux, total_source, optical_depth
  real, target :: from_above(1, 1, 1), from_below(1, 1, 1) = 0
  real, target :: top_source(nx, ny, most_bins) = 0
  ! A frame waits for the substep's pencils, as only they hold Pencil's whole velocity and field.
  logical :: has_spectra = .false., is_frame_waiting = .false.
  real(c_double) :: frame_time  ! s
  real, allocatable, target, dimension(:, :, :, :) :: velocity, field

contains

  ! ---- Calls into the library

  function text_at(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(address, letters, [huge(1)])
    text = ''
    do while (letters(len(text) + 1) /= c_null_char)
      text = text//letters(len(text) + 1)
    end do
  end function

  ! For collective calls, which fail on all ranks alike.
  subroutine check(status)
    integer(c_int32_t), intent(in) :: status
    if (status /= 0) call fatal_error('radiation_pretilt', text_at(pretilt_message(solver)))
  end subroutine

  ! Collective. If the inspection fails, the heating will too, and says why.
  subroutine print_findings
    type(c_ptr) :: findings
    is_inspected = .true.
    if (pretilt_inspect(solver) /= 0) return
    call check(pretilt_get_text(solver, 'findings'//c_null_char, findings))
    if (.not. lroot) return
    if (len(text_at(findings)) > 0) print '(a/a)', ' radiation_pretilt finds:', text_at(findings)
  end subroutine

  subroutine check_on_all_ranks(status)
    integer(c_int32_t), intent(in) :: status
    call check(pretilt_agree(solver, status, text_at(pretilt_message(solver))//c_null_char))
  end subroutine

  real(c_double) function number_named(name)
    character(*), intent(in) :: name
    call check(pretilt_get_number(solver, name//c_null_char, number_named))
  end function

  logical function is_set(option)
    character(*), intent(in) :: option
    type(c_ptr) :: json
    call check(pretilt_get_text(solver, 'options/'//option//c_null_char, json))
    is_set = text_at(json) /= 'null'
  end function

  ! An axis of one value repeats it.
  subroutine lend(field, cube, unit, bin, is_log)
    integer(c_int32_t), intent(in) :: field
    real, target :: cube(:, :, :)
    real(c_double), intent(in) :: unit
    integer, intent(in), optional :: bin
    logical, intent(in), optional :: is_log
    type(pretilt_array), target :: array
    integer :: axis, next(3), band
    array%data = c_loc(cube(1, 1, 1))
    array%type = merge(PRETILT_FLOAT64, PRETILT_FLOAT32, kind(cube) == c_double)
    if (present(is_log)) array%type = array%type + merge(PRETILT_LN, 0, is_log)
    array%unit = unit
    do axis = 1, 3
      next = 1
      next(axis) = min(2, size(cube, axis))
      array%strides(axis) = transfer(c_loc(cube(next(1), next(2), next(3))), 0_c_intptr_t) &
                            - transfer(array%data, 0_c_intptr_t)
    end do
    band = 0
    if (present(bin)) band = bin - 1
    call check(pretilt_bind(solver, field, band, c_loc(array)))
  end subroutine

  subroutine withdraw(field)
    integer(c_int32_t), intent(in) :: field
    call check(pretilt_bind(solver, field, 0, c_null_ptr))
  end subroutine

  ! An output costs time and memory only while it is wanted.
  subroutine lend_if(wanted, field, cube, unit)
    logical, intent(in) :: wanted
    integer(c_int32_t), intent(in) :: field
    real, allocatable, target :: cube(:, :, :)
    real(c_double), intent(in) :: unit
    if (.not. wanted) then
      call withdraw(field)
      return
    end if
    if (.not. allocated(cube)) allocate (cube(nx, ny, nz))
    call lend(field, cube, unit)
  end subroutine

  ! ---- Setting up

  subroutine register_radiation
    use FArrayManager, only: farray_register_auxiliary
    use SharedVariables, only: put_shared_variable
    call farray_register_auxiliary('Qrad', iQrad, rhs=.true.)
    call announce_to_idl('Qrad', 1, is_last=.false.)
    call farray_register_auxiliary('kapparho', ikapparho, rhs=.true.)
    call announce_to_idl('kapparho', 1, is_last=naux == maux)
    if (lradflux) then
      call farray_register_auxiliary('KR_Frad', iKR_Frad, vector=3)
      call announce_to_idl('KR_Frad', 3, is_last=naux == maux)
      iKR_Fradx = iKR_Frad
      iKR_Frady = iKR_Frad + 1
      iKR_Fradz = iKR_Frad + 2
    end if
    call put_shared_variable('z_cutoff', z_cutoff, caller='register_radiation')
    call put_shared_variable('cool_wid', cool_wid)
  end subroutine

  subroutine announce_to_idl(name, components, is_last)
    character(*), intent(in) :: name
    integer, intent(in) :: components
    logical, intent(in) :: is_last
    integer, parameter :: declarations = 15  ! a file that Pencil has opened
    aux_var(aux_count) = ','//name//merge('  ', ' $', is_last)
    aux_count = aux_count + components
    if (lroot) write (declarations, '(2a,i0,a)') name, ' = fltarr(mx,my,mz,', components, ')*one'
  end subroutine

  subroutine refuse_if(is_set, setting, advice)
    logical, intent(in) :: is_set
    character(*), intent(in) :: setting, advice
    if (is_set) call fatal_error('radiation_pretilt', 'cannot honour '//setting//'; '//advice)
  end subroutine

  elemental logical function differs(setting, usual)
    real, intent(in) :: setting, usual
    differs = abs(setting - usual) > 1e-6*abs(usual)
  end function

  subroutine check_box(lower, upper)
    character(*), intent(in) :: lower(3), upper(3)
    integer :: axis
    call refuse_if(.not. lcartesian_coords, 'coord_system', 'the box must be Cartesian')
    call refuse_if(lshear, 'SHEAR', 'the sides must be plainly periodic')
    call refuse_if(lgpu, 'GPU', 'pretilt runs on the CPU')
    call refuse_if(.not. (lentropy .or. ltemperature), 'ENERGY', &
                   'it needs the entropy or the temperature equation')
    call refuse_if(nzgrid == 1, 'nzgrid=1', 'the vertical is z')
    call refuse_if(lperi(3), 'lperi(3)', 'the box needs a top and a bottom')
    do axis = 1, 2
      if (merge(nxgrid, nygrid, axis == 1) == 1) cycle
      call refuse_if(.not. lequidist(axis), 'grid_func', 'only z may be stretched')
      call refuse_if(lperi(axis) .and. (lower(axis) /= 'p' .or. upper(axis) /= 'p'), &
                     'bc_rad='//trim(bc_rad(axis)), 'a periodic x or y must be p:p')
    end do
  end subroutine

  ! Every other kind of side continues the gas at the edge, and a mirror does the same for light.
  function side(axis)
    integer, intent(in) :: axis
    character(len=10) :: side
    side = merge('"periodic"', '"mirror"  ', lperi(axis) .or. merge(nxgrid, nygrid, axis == 1) == 1)
  end function

  subroutine print_sides
    type(c_ptr) :: sides
    call check(pretilt_get_text(solver, 'sides'//c_null_char, sides))
    if (lroot) print '(3a)', ' radiation_pretilt: the sides ', text_at(sides), &
      ' take the place of bc_rad in x and y'
  end subroutine

  subroutine check_settings
    character(*), parameter :: remove = 'remove it', step = 'cdtrad_stable sets the time step'
    call refuse_if(.not. lintrinsic, 'lintrinsic=F', remove)
    call refuse_if(.not. lcommunicate, 'lcommunicate=F', remove)
    call refuse_if(.not. lrevision, 'lrevision=F', remove)
    call refuse_if(lsingle_ray, 'lsingle_ray', 'take images with "output" in '//options_file)
    call refuse_if(lradpress, 'lradpress', remove)
    call refuse_if(ldoppler_rad, 'ldoppler_rad', remove)
    call refuse_if(lrad_cool_diffus, 'lrad_cool_diffus', 'thick layers diffuse by themselves')
    call refuse_if(lrad_pres_diffus, 'lrad_pres_diffus', 'thick layers diffuse by themselves')
    call refuse_if(lno_rad_heating .and. lrad_advance, 'lrad_advance', 'remove lno_rad_heating')
    call refuse_if(lread_source_function, 'lread_source_function', 'take an opacity table')
    call refuse_if(lrad_debug, 'lrad_debug', remove)
    call refuse_if(.not. lcdtrad_old, 'lcdtrad_old=F', step)
    call refuse_if(.not. cdtrad > 0, 'cdtrad', 'it must be positive')
    call refuse_if(differs(cdtrad_thin, 1.0), 'cdtrad_thin', step)
    call refuse_if(differs(cdtrad_thick, 0.25), 'cdtrad_thick', step)
    call refuse_if(differs(cdtrad_cgam, 0.25), 'cdtrad_cgam', step)
    call refuse_if(.not. cdtrad_stable > 0, 'cdtrad_stable', 'it must be positive')
    call refuse_if(lrad_advance .and. (abs(scalefactor_cooling - 1) > 0 .or. .not. lcooling), &
                   'lrad_advance', 'it needs lcooling, with scalefactor_cooling = 1')
    call refuse_if(nnu < 1 .or. nnu > most_bins, 'nnu', 'for more than 2 bins take a table')
    call refuse_if(lradpressure .and. .not. lradflux, 'lradpressure', 'it needs lradflux=T')
    call refuse_if(lradpressure .and. iux == 0, 'lradpressure', 'it needs HYDRO')
    call refuse_if(lcutoff_opticallythin .and. z_cutoff >= impossible, 'lcutoff_opticallythin', &
                   'it needs z_cutoff')
    if (.not. uses_table) return
    call refuse_with_table(unit_system == 'set', "unit_system='set'")
    call refuse_with_table(source_function_type /= 'LTE', 'source_function_type')
    call refuse_with_table(nnu /= 1, 'nnu')
    call refuse_with_table(any(differs(scalefactor_Srad, 1.0)), 'scalefactor_Srad')
    call refuse_with_table(any(differs(scalefactor_kappa, 1.0)), 'scalefactor_kappa')
    call refuse_with_table(differs(kapparho_floor, 0.0), 'kapparho_floor')
    call refuse_with_table(lcutoff_opticallythin, 'lcutoff_opticallythin')
    call refuse_with_table(idiag_kapparhom /= 0, 'kapparhom')
    call refuse_with_table(idiag_kapparhomz /= 0, 'kapparhomz')
    call refuse_with_table(bc_top(1:1) == 'S', "bc_rad's S or S-F at the top")
  end subroutine

  subroutine refuse_with_table(is_set, setting)
    logical, intent(in) :: is_set
    character(*), intent(in) :: setting
    call refuse_if(is_set, setting, "it does not go with opacity_type='pretilt'")
  end subroutine

  subroutine find_units
    logical :: is_si
    is_si = unit_system == 'SI'
    cgs%length = unit_length*merge(100, 1, is_si)
    cgs%density = unit_density/merge(1000, 1, is_si)
    cgs%time = unit_length/unit_velocity
    cgs%temperature = merge(unit_temperature, 1.0_c_double, unit_temperature < impossible)
    cgs%pressure = cgs%density*(cgs%length/cgs%time)**2
    cgs%flux = cgs%pressure*cgs%length/cgs%time
  end subroutine

  ! Pencil's points are the centres of cells, so the end cells reach beyond its boundaries.
  subroutine set_grid
    real(c_double), target :: heights(nzgrid)
    type(pretilt_grid) :: grid
    integer :: k
    heights = zgrid*cgs%length
    ! Rounding must not make even layers uneven.
    if (lequidist(3)) heights = heights(1) + [(k, k=0, nzgrid - 1)]*(dz*cgs%length)
    grid%z = c_loc(heights)
    grid%cells = [nxgrid, nygrid, nzgrid]
    grid%spacing = merge([dx, dy, dz]*cgs%length, maxval(heights(2:) - heights(:nzgrid - 1)), &
                         grid%cells > 1)
    grid%block_size = [nx, ny, nz]
    grid%block_start = [ipx, ipy, ipz]*grid%block_size
    call check_on_all_ranks(pretilt_set_grid(solver, grid))
  end subroutine

  ! 1 - 2 E_3(depth): the share of a black body's flux that a uniform layer emits.
  real function emissivity(depth)
    real, intent(in) :: depth
    integer, parameter :: angles = 200
    real :: cosine(angles)
    integer :: i
    cosine = ([(i, i=1, angles)] - 0.5)/angles
    emissivity = 2*sum(cosine*(1 - exp(-min(depth/cosine, 80.0))))/angles
  end function

  subroutine set_boundaries
    character(len=24) :: flux
    integer :: bin, bins
    bins = merge(nint(number_named('bands')), nnu, uses_table)
    call refuse_if(all(bc_bottom /= ['0  ', 'S  ', 'R  ', 'S+F']), 'bc_rad='//trim(bc_rad(3)), &
                   'the bottom must be 0, S, R or S+F')
    call refuse_if(all(bc_top /= ['0  ', 'S  ', 'S-F', 'c  ']), 'bc_rad='//trim(bc_rad(3)), &
                   'the top must be 0, S, S-F or c')
    call refuse_if(uses_table .and. bins > 1 .and. (bc_top == 'c' .or. bc_bottom == 'S+F'), &
                   'bc_rad='//trim(bc_rad(3)), 'it is grey, and the table has several bands')
    if (bc_bottom == 'R' .or. bc_bottom == 'S+F') then
      write (flux, '(es24.16e3)') merge(Frad_boundary_ref, 0.0, bc_bottom == 'S+F')*cgs%flux
      call check(pretilt_set_options(solver, '{"bottom": {"flux": ['// &
                                     repeat(flux//',', bins - 1)//flux//']}}'//c_null_char))
    end if
    if (bc_top == 'c') from_above = real(sigmaSB/pi*real(TT_top, c_double)**4)*emissivity(tau_top)
    do bin = 1, bins
      if (bc_bottom == '0') call lend(PRETILT_BOTTOM_INTENSITY, from_below, cgs%flux, bin)
      if (bc_top == 'c') call lend(PRETILT_TOP_INTENSITY, from_above, cgs%flux, bin)
      if (bc_top(1:1) /= 'S') cycle
      call lend(PRETILT_TOP_INTENSITY, top_source(:, :, bin:bin), cgs%flux, bin)
    end do
  end subroutine

  subroutine lend_inputs
    integer :: bin
    has_true_capacity = .false.
    offered_step = 0
    if (allocated(source)) deallocate (source, extinction)
    allocate (source(nx, ny, nz, merge(0, nnu, uses_table)))
    allocate (extinction(nx, ny, nz, size(source, 4)))
    do bin = 1, size(source, 4)
      call lend(PRETILT_EXTINCTION, extinction(:, :, :, bin), 1/cgs%length, bin)
      call lend(PRETILT_SOURCE, source(:, :, :, bin), cgs%flux, bin)
    end do
    if (.not. allocated(pressure)) then
      allocate (pressure(nx, ny, nz), capacity(nx, ny, nz))
      allocate (log_temperature(nx, ny, nz), log_density(nx, ny, nz))
    end if
    call lend(PRETILT_TEMPERATURE, log_temperature, cgs%temperature, is_log=.true.)
    call lend(PRETILT_DENSITY, log_density, cgs%density, is_log=.true.)
    call lend(PRETILT_PRESSURE, pressure, cgs%pressure)
    call lend(PRETILT_HEAT_CAPACITY, capacity, cgs%pressure/cgs%temperature)
  end subroutine

  subroutine prepare_images
    character(len=40) :: part
    integer :: spectra
    call check(pretilt_output_create(solver, images))
    if (lroot) write (*, '(a)', advance='no') text_at(pretilt_output_notes(images))
    part = 'output'
    spectra = 0
    do while (is_set(trim(part)))
      call refuse_if(is_set(trim(part)//'/every_steps'), 'every_steps', &
                     'Pencil counts steps anew at a restart, so take every_seconds')
      write (part, '(a,i0)') 'output/spectra/', spectra
      spectra = spectra + 1
    end do
    has_spectra = is_set('output/spectra')
  end subroutine

  ! Pencil calls it again when it reloads run.in.
  subroutine initialize_radiation(f)
    use Mpicomm, only: MPI_COMM_PENCIL
    use Sub, only: parse_bc_rad
    real, intent(in) :: f(mx, my, mz, mfarray)
    character(len=bclen) :: lower(3), upper(3)
    integer(c_int32_t) :: status
    logical :: has_options
    call keep_compiler_quiet(f)
    call parse_bc_rad(bc_rad, lower, upper)
    bc_bottom = lower(3)
    bc_top = upper(3)
    uses_table = opacity_type == 'pretilt'
    call check_box(lower, upper)
    call check_settings
    call find_units

    if (is_frame_waiting) call write_frames
    call pretilt_output_destroy(images)
    call pretilt_destroy(solver)
    images = c_null_ptr
    has_spectra = .false.
    if (pretilt_create(solver) /= 0) call fatal_error('radiation_pretilt', 'out of memory')
    if (ncpus > 1) call check(pretilt_mpi_attach_fortran(solver, int(MPI_COMM_PENCIL, c_int64_t)))
    call set_grid
    ! Pencil usually has a rank on every core.
    status = pretilt_set_options(solver, '{"threads": 1, "sides": {"x": '//side(1)// &
                                 ', "y": '//side(2)//'}}'//c_null_char)
    inquire (file=options_file, exist=has_options)
    if (has_options) status = pretilt_set_options_file(solver, options_file//c_null_char)
    call check_on_all_ranks(status)
    call print_sides
    call lend_inputs
    call set_boundaries
    if (number_named('has_output') > 0) call prepare_images
    if (lroot) print '(a,i0,a)', ' radiation_pretilt: ', nint(number_named('directions')), &
      ' directions take the place of radx, rady, radz, rad2max and angle_weight'
  end subroutine

  subroutine init_rad(f)
    real, intent(in) :: f(mx, my, mz, mfarray)
    call keep_compiler_quiet(f)
  end subroutine

  ! ---- radiation_ray's analytic media, on the row (m, n)

  function corona_taper(lnTT) result(share)
    real, intent(in) :: lnTT(nx)
    real :: share(nx)
    share = 1
    if (lcutoff_opticallythin .and. z(n) > z_cutoff) then
      share = (1 - tanh((lnTT - log(1e4))/log(2.0)))/2
    end if
  end function

  function test_pattern(kind_name, mean, amplitude, radius, wavenumbers) result(row)
    character(*), intent(in) :: kind_name
    real, intent(in) :: mean, amplitude, radius, wavenumbers(3)
    real :: row(nx)
    if (kind_name == 'blob') then
      row = exp(-(x(l1:l2)**2 + y(m)**2 + z(n)**2)/radius**2)
    else
      row = cos(wavenumbers(1)*x(l1:l2))*cos(wavenumbers(2)*y(m))*cos(wavenumbers(3)*z(n))
    end if
    row = mean + amplitude*row
  end function

  function source_of(lnTT, bin) result(row)
    real, intent(in) :: lnTT(nx)
    integer, intent(in) :: bin
    real :: row(nx)
    row = 0
    select case (source_function_type)
    case ('LTE')
      row = real(sigmaSB/pi)*scalefactor_Srad(bin)*exp(4*lnTT)*corona_taper(lnTT)
    case ('blob', 'cos')
      row = test_pattern(source_function_type, Srad_const, amplSrad, radius_Srad, &
                         [kx_Srad, ky_Srad, kz_Srad])
    case default
      call refuse_if(source_function_type /= 'nothing', &
                     'source_function_type='//trim(source_function_type), &
                     'docs/how_to/pencil.md lists the choices')
    end select
  end function

  function power_law(lnrho, lnTT, of_density, of_temperature) result(row)
    real, intent(in) :: lnrho(nx), lnTT(nx), of_density, of_temperature
    real :: row(nx)
    row = exp(of_density*(lnrho - log(ref_rho_opa)) + of_temperature*(lnTT - log(ref_temp_opa)))
  end function

  ! Kramers's law and electron scattering, capped by H- in cool gas and by conduction in dense gas.
  function rosseland_mean(lnrho, lnTT) result(kappa)
    real, intent(in) :: lnrho(nx), lnTT(nx)
    real :: kappa(nx)
    real(c_double), parameter :: one_plus_hydrogen = 1.7381_c_double
    real(c_double), dimension(nx) :: rho, TT, kramers, electrons, h_minus, conduction, radiative
    rho = exp(real(lnrho, c_double))*unit_density
    TT = exp(real(lnTT, c_double))*unit_temperature
    kramers = 5.4e23_c_double*one_plus_hydrogen*rho*TT**(-3.5)*unit_density*unit_length
    h_minus = 1.675e-31_c_double*sqrt(rho)*TT**9*unit_density*unit_length
    conduction = 2.6e-7_c_double*TT**2/rho*unit_density*unit_length
    electrons = 0.2*one_plus_hydrogen/(1 + 2.7e11*rho/TT**2)  ! Pencil gives this one no unit
    radiative = kapparho_floor + 1/(1/(kramers + electrons) + 1/h_minus)
    kappa = min(real(1/(1/radiative + 1/conduction))*corona_taper(lnTT), kappa_ceiling)
  end function

  ! Per unit of mass.
  function opacity_of(lnrho, lnTT, bin) result(kappa)
    use Sub, only: cubic_step
    real, intent(in) :: lnrho(nx), lnTT(nx)
    integer, intent(in) :: bin
    real, dimension(nx) :: kappa, other, hot_share
    kappa = 0
    select case (opacity_type)
    case ('kappa_es')
      kappa = real(kappa_es)
    case ('kappa_cst')
      kappa = kappa_cst(bin)
    case ('kappa_power_law')
      kappa = kappa_cst(bin)*power_law(lnrho, lnTT, expo_rho_opa, expo_temp_opa)
      if (.not. differs(knee_temp_opa, 0.0)) return
      hot_share = cubic_step(exp(lnTT), knee_temp_opa, width_temp_opa)
      other = kappa_cst(bin)*(knee_temp_opa/ref_temp_opa)**expo_temp_opa &
              *exp(expo_temp_opa_buff*(lnTT - log(knee_temp_opa)))
      kappa = (1 - hot_share)*kappa + hot_share*other
    case ('kappa_double_power_law')
      kappa = kappa_cst(bin)*power_law(lnrho, lnTT, expo_rho_opa, expo_temp_opa)
      other = kappa_cst(bin)*power_law(lnrho, lnTT, expo2_rho_opa, expo2_temp_opa)
      kappa = (1 + ampl_bump*exp(-((exp(lnTT) - TT_bump)/sigma_bump)**2/2)) &
              /(1/kappa + 1/(other + kappa20_cst(bin)))
    case ('Tsquare')
      kappa = 2e-4*exp(2*lnTT)
    case ('Kramers')
      kappa = exp(log(6.6e22) + lnrho - 3.5*lnTT)
    case ('dust-infrared')
      kappa = exp(merge(0.861353*lnTT - 4.56372, 27.7010 - 5.22826*lnTT, lnTT >= log(200.0)))
      where (lnTT <= log(150.0)) kappa = 2e-4*exp(2*lnTT)
    case default
      call refuse_if(.true., 'opacity_type='//trim(opacity_type), &
                     'docs/how_to/pencil.md lists the choices')
    end select
  end function

  function extinction_of(f, lnrho, lnTT, bin) result(row)
    use EquationOfState, only: eoscalc
    real, intent(in) :: f(mx, my, mz, mfarray), lnrho(nx), lnTT(nx)
    integer, intent(in) :: bin
    real :: row(nx)
    select case (opacity_type)
    case ('Hminus')
      call eoscalc(f, nx, kapparho=row)
      row = kapparho_floor + scalefactor_kappa(bin)*row
    case ('total_Rosseland_mean')
      row = scalefactor_kappa(bin)*exp(lnrho)*rosseland_mean(lnrho, lnTT)
    case ('kapparho_cst')
      row = kapparho_floor + kapparho_cst
    case ('kappa_Kconst')
      row = kapparho_floor + real(16*sigmaSB/(3*kappa_Kconst))*exp(3*lnTT)
    case ('blob', 'cos')
      row = kapparho_floor + test_pattern(opacity_type, kapparho_const, amplkapparho, &
                                          radius_kapparho, [kx_kapparho, ky_kapparho, kz_kapparho])
    case ('nothing')
      row = 0
    case default
      row = kapparho_floor + exp(lnrho)*opacity_of(lnrho, lnTT, bin)
    end select
  end function

  ! ---- Every substep

  subroutine fill_inputs(f, with_pressure)
    use EquationOfState, only: eoscalc
    real, intent(inout) :: f(mx, my, mz, mfarray)
    logical, intent(in) :: with_pressure
    integer :: bin
    ! Pencil's equation of state works on the row that its own m and n name.
    do n = n1, n2
      do m = m1, m2
        associate (j => m - nghost, k => n - nghost)
          associate (lnrho => log_density(:, j, k), lnTT => log_temperature(:, j, k))
            call eoscalc(f, nx, lnrho=lnrho, lnTT=lnTT)
            if (with_pressure) then
              call pressure_of(f, pressure(:, j, k))
              ! That of a gas of atoms. dradiation_dt corrects the rate with the true one.
              if (.not. has_true_capacity) capacity(:, j, k) = 1.5*pressure(:, j, k)*exp(-lnTT)
            end if
            f(:, m, n, ikapparho) = 0
            do bin = 1, size(source, 4)
              source(:, j, k, bin) = source_of(lnTT, bin)
              extinction(:, j, k, bin) = extinction_of(f, lnrho, lnTT, bin)
              f(l1:l2, m, n, ikapparho) = extinction(:, j, k, bin)
            end do
          end associate
        end associate
      end do
    end do
    associate (top => top_source(:, :, :size(source, 4)), last => source(:, :, nz, :))
      top = last
      ! Diffusing gas above would send this much: its source on the face, less half the flux.
      if (bc_top == 'S-F') top = max(last + (last - source(:, :, max(nz - 1, 1), :))/2 &
                                     - Frad_boundary_ref/(2*pi), 0.0)
    end associate
  end subroutine

  subroutine pressure_of(f, row)
    use EquationOfState, only: eoscalc
    real, intent(in) :: f(mx, my, mz, mfarray)
    real, intent(out) :: row(nx)
    real :: spare(nx, 3)
    ! One equation of state writes to its fifth argument, mu1, whenever it finds the pressure.
    ! The others have no argument of that name.
    if (leos_temperature_ionization) then
      call eoscalc(f, nx, spare(:, 1), spare(:, 2), spare(:, 3), pp=row)
    else
      call eoscalc(f, nx, pp=row)
    end if
  end subroutine

  ! Pencil also calls it outside its steps, before it writes a snapshot.
  subroutine radtransfer(f)
    real, intent(inout), target :: f(mx, my, mz, mfarray)
    real(c_double), parameter :: light_speed = 2.99792458e10_c_double  ! cm/s
    logical :: in_step, is_reported, wants_force, wants_rate, wants_images, advances
    integer :: axis
    if (is_frame_waiting) call write_frames
    in_step = lrun .and. itsub >= 1 .and. itsub <= itorder
    if ((lrad_once_per_step .or. lrad_advance) .and. in_step .and. .not. lfirst) return
    ! The first step is a plain one. It gives a length to start from, and the heat capacity.
    advances = lrad_advance .and. in_step .and. has_true_capacity .and. .not. lpencil_check_at_work
    is_reported = lfirst .and. (lout .or. l1davg)
    wants_force = lradflux .and. (lradpressure .or. .not. in_step .or. (lfirst .and. lvideo))
    wants_rate = lcooling .and. lupdate_courant_dt .and. .not. advances
    wants_images = c_associated(images) .and. in_step .and. lfirst .and. it /= last_imaged_step &
                   .and. .not. lpencil_check_at_work
    call fill_inputs(f, with_pressure=uses_table .or. wants_rate .or. wants_images .or. &
                     lrad_advance)

    ! f is not always the same array.
    call lend(PRETILT_HEATING, f(l1:l2, m1:m2, n1:n2, iQrad), cgs%flux/cgs%length)
    do axis = 0, 2
      if (wants_force) then  ! KR_Frad is the force times the speed of light
        call lend(PRETILT_FORCE_X + axis, f(l1:l2, m1:m2, n1:n2, iKR_Frad + axis), &
                  cgs%flux/cgs%length/light_speed)
      else
        call withdraw(PRETILT_FORCE_X + axis)
      end if
    end do
    call lend_if(wants_rate, PRETILT_RELAXATION_RATE, relaxation_rate, 1/cgs%time)
    call lend_if(is_reported .and. idiag_Fradzm + idiag_Fradzmz /= 0, PRETILT_FLUX_Z, &
                 vertical_flux, cgs%flux)
    call lend_if(is_reported .and. idiag_Sradm /= 0, PRETILT_TOTAL_SOURCE, total_source, cgs%flux)
    call lend_if(is_reported .and. idiag_taumz /= 0, PRETILT_OPTICAL_DEPTH, optical_depth, &
                 1.0_c_double)
    if (.not. is_inspected) call print_findings
    if (advances) then
      call advance
    else
      call check(pretilt_compute_heating(solver))
    end if
    top_flux = real(number_named('flux_top')/cgs%flux)
    if (lno_rad_heating .and. qrad_max > 0) f(:, :, :, iQrad) = min(f(:, :, :, iQrad), qrad_max)
    if (wants_images) call begin_frames
  end subroutine

  ! Pencil chooses its step after the radiation. It is offered one a little longer than its last.
  subroutine advance
    real(c_double), parameter :: growth = 1.1_c_double
    real(c_double) :: step
    if (offered_step > 0) call check(pretilt_set_step_taken(solver, (t - offered_at)*cgs%time))
    step = dt
    if (lupdate_courant_dt) then
      step = min(growth*max(step, number_named('usual_step')/cgs%time), longest_step/growth)
    end if
    call check(pretilt_advance(solver, step*cgs%time))
    offered_step = real(step)
    offered_at = t
    ! Only a table allows inner steps.
    if (.not. uses_table) longest_step = number_named('longest_step')/cgs%time
  end subroutine

  ! Velocity and field cost memory only at the steps that have spectra.
  subroutine begin_frames
    integer(c_int32_t) :: are_due, status
    last_imaged_step = it
    frame_time = t*cgs%time
    status = pretilt_output_spectra_due(images, it - 1_c_int64_t, frame_time, are_due)
    is_frame_waiting = are_due /= 0
    if (is_frame_waiting .and. iux /= 0) allocate (velocity(nx, ny, nz, 3), source=0.0)
    if (is_frame_waiting .and. (lbfield .or. iaa /= 0)) allocate (field(nx, ny, nz, 3), source=0.0)
    if (.not. is_frame_waiting) call write_frames
  end subroutine

  subroutine write_frames
    integer(c_int32_t) :: status
    integer :: axis
    do axis = 0, 2
      if (allocated(velocity)) call lend(PRETILT_VELOCITY_X + axis, velocity(:, :, :, axis + 1), &
                                         cgs%length/cgs%time)
      ! B^2 / mu0 is a pressure in any of Pencil's systems of units.
      if (allocated(field)) call lend(PRETILT_MAGNETIC_X + axis, field(:, :, :, axis + 1), &
                                      sqrt(4*pi*cgs%pressure/mu0))
    end do
    ! A lost frame is not worth the run.
    status = pretilt_output_step(images, last_imaged_step - 1_c_int64_t, frame_time, c_null_ptr)
    if (status /= 0 .and. lroot) print '(2a)', ' radiation_pretilt: a frame was not written: ', &
      text_at(pretilt_message(solver))
    if (lroot) write (*, '(a)', advance='no') text_at(pretilt_output_findings(images))
    do axis = 0, 2
      call withdraw(PRETILT_VELOCITY_X + axis)
      call withdraw(PRETILT_MAGNETIC_X + axis)
    end do
    if (allocated(velocity)) deallocate (velocity)
    if (allocated(field)) deallocate (field)
    is_frame_waiting = .false.
  end subroutine

  subroutine pencil_criteria_radiation
    if (lcooling .or. lradpressure) lpenc_requested(i_rho1) = .true.
    if (lcooling) lpenc_requested([i_TT1, i_cv1]) = .true.
    if (has_spectra .and. iux /= 0) lpenc_requested(i_uu) = .true.
    if (has_spectra .and. (lbfield .or. iaa /= 0)) lpenc_requested(i_bb) = .true.
  end subroutine

  subroutine pencil_interdep_radiation(lpencil_in)
    logical, intent(in) :: lpencil_in(npencils)
    call keep_compiler_quiet(lpencil_in)
  end subroutine

  subroutine calc_pencils_radiation(f, p)
    real, intent(in) :: f(mx, my, mz, mfarray)
    type(pencil_case), intent(in) :: p
    call keep_compiler_quiet(f)
    call keep_compiler_quiet(p)
  end subroutine

  subroutine dradiation_dt(f, df, p)
    real, intent(in) :: f(mx, my, mz, mfarray)
    real, intent(inout) :: df(mx, my, mz, mvar)
    type(pencil_case), intent(in) :: p
    real :: gain(nx)  ! per unit of mass
    integer :: axis
    if (allocated(velocity)) velocity(:, m - nghost, n - nghost, :) = p%uu
    if (allocated(field)) field(:, m - nghost, n - nghost, :) = p%bb
    if (lcooling) then
      gain = scalefactor_cooling*f(l1:l2, m, n, iQrad)*p%rho1
      if (lentropy) then
        if (pretend_lnTT) gain = gain*p%cv1
        df(l1:l2, m, n, iss) = df(l1:l2, m, n, iss) + gain*p%TT1
      else  ! ilnTT is also the slot of a plain temperature
        if (.not. ltemperature_nolog) gain = gain*p%TT1
        df(l1:l2, m, n, ilnTT) = df(l1:l2, m, n, ilnTT) + gain*p%cv1
      end if
      if (lupdate_courant_dt) call limit_time_step(p)
      if (lrad_advance .and. lfirst .and. .not. lpencil_check_at_work) call keep_capacity(p)
    end if
    do axis = 0, merge(2, -1, lradpressure)
      df(l1:l2, m, n, iux + axis) = df(l1:l2, m, n, iux + axis) + &
        real(scalefactor_radpressure/c_light)*f(l1:l2, m, n, iKR_Frad + axis)*p%rho1
    end do
    call calc_diagnostics_radiation(f)
  end subroutine

  subroutine keep_capacity(p)
    type(pencil_case), intent(in) :: p
    where (p%cv1 < impossible) capacity(:, m - nghost, n - nghost) = 1/(p%rho1*p%cv1)
    has_true_capacity = .true.
  end subroutine

  ! An explicit step is stable while rate * dt <= 2.
  subroutine limit_time_step(p)
    use Diagnostics, only: max_mn_name
    type(pencil_case), intent(in) :: p
    real :: rate(nx)
    if (offered_step > 0) then
      rate = 1/offered_step
    else
      rate = abs(scalefactor_cooling)*relaxation_rate(:, m - nghost, n - nghost)
      ! Some equations of state give no heat capacity.
      where (p%cv1 < impossible) rate = rate*capacity(:, m - nghost, n - nghost)*p%rho1*p%cv1
      rate = rate/(2*cdtrad_stable*min(cdtrad/usual_cdtrad, 1.0))
    end if
    dt1_max = max(dt1_max, rate)
    if (ldiagnos .and. idiag_dtrad /= 0) call max_mn_name(rate, idiag_dtrad, l_dt=.true.)
  end subroutine

  ! ---- Diagnostics and slices

  subroutine calc_diagnostics_radiation(f)
    use Diagnostics, only: max_mn_name, save_name, sum_mn_name, xysum_mn_name_z
    real, intent(in) :: f(mx, my, mz, mfarray)
    integer :: j, k
    j = m - nghost
    k = n - nghost
    if (ldiagnos) then
      call sum_mn_name(f(l1:l2, m, n, iQrad)**2, idiag_Qradrms, lsqrt=.true.)
      call max_mn_name(abs(f(l1:l2, m, n, iQrad)), idiag_Qradmax)
      call sum_mn_name(f(l1:l2, m, n, ikapparho), idiag_kapparhom)
      call save_name(top_flux, idiag_Fradtop)
      if (idiag_Fradzm /= 0) call sum_mn_name(vertical_flux(:, j, k), idiag_Fradzm)
      if (idiag_Sradm /= 0) call sum_mn_name(total_source(:, j, k), idiag_Sradm)
    end if
    if (l1davgfirst) then
      call xysum_mn_name_z(f(l1:l2, m, n, ikapparho), idiag_kapparhomz)
      if (idiag_Fradzmz /= 0) call xysum_mn_name_z(vertical_flux(:, j, k), idiag_Fradzmz)
      if (idiag_taumz /= 0) call xysum_mn_name_z(optical_depth(:, j, k), idiag_taumz)
    end if
  end subroutine

  subroutine rprint_radiation(lreset, lwrite)
    use FArrayManager, only: farray_index_append
    logical, intent(in) :: lreset
    logical, intent(in), optional :: lwrite
    integer :: i
    call keep_compiler_quiet(lreset)  ! every index is found anew
    idiag_Qradrms = in_print_list('Qradrms')
    idiag_Qradmax = in_print_list('Qradmax')
    idiag_Fradzm = in_print_list('Fradzm')
    idiag_Fradtop = in_print_list('Fradtop')
    idiag_Sradm = in_print_list('Sradm')
    idiag_kapparhom = in_print_list('kapparhom')
    idiag_dtrad = in_print_list('dtrad')
    idiag_Fradzmz = in_average_list('Fradzmz')
    idiag_kapparhomz = in_average_list('kapparhomz')
    idiag_taumz = in_average_list('taumz')
    do i = 1, nnamev
      call refuse_if(any(cnamev(i) == ['Isurf', 'Jrad ', 'Srad ']), 'the slice '//trim(cnamev(i)), &
                     'take images with "output" in '//options_file)
      call refuse_if(cnamev(i) == 'Frad' .and. .not. lradflux, 'the slice Frad', 'set lradflux=T')
      call refuse_with_table(cnamev(i) == 'kapparho' .and. opacity_type == 'pretilt', &
                             'the slice kapparho')
      if (any(cnamev(i) == ['Qrad    ', 'Frad    ', 'kapparho'])) cformv(i) = 'DEFINED'
    end do
    if (.not. present(lwrite)) return
    if (.not. lwrite) return
    call farray_index_append('iKR_Fradx', iKR_Fradx)
    call farray_index_append('iKR_Frady', iKR_Frady)
    call farray_index_append('iKR_Fradz', iKR_Fradz)
  end subroutine

  integer function in_print_list(name) result(place)
    use Diagnostics, only: parse_name
    character(*), intent(in) :: name
    integer :: i
    place = 0
    do i = 1, nname
      call parse_name(i, cname(i), cform(i), name, place)
    end do
  end function

  integer function in_average_list(name) result(place)
    use Diagnostics, only: parse_name
    character(*), intent(in) :: name
    integer :: i
    place = 0
    do i = 1, nnamez
      call parse_name(i, cnamez(i), cformz(i), name, place)
    end do
  end function

  subroutine get_slices_radiation(f, slices)
    use Slices_methods, only: assign_slices_scal, assign_slices_vec
    real :: f(mx, my, mz, mfarray)
    type(slice_data) :: slices
    if (slices%name == 'Qrad') call assign_slices_scal(slices, f, iQrad)
    if (slices%name == 'kapparho') call assign_slices_scal(slices, f, ikapparho)
    if (slices%name == 'Frad') call assign_slices_vec(slices, f, iKR_Frad)
  end subroutine

  ! ---- Namelists. Pencil's head takes the outcome as a message, and its tag "stable" as a status.
  ! The two copies of this file that are installed differ in that type alone.

  subroutine read_radiation_init_pars(outcome)
    use File_io, only: parallel_unit
    character(*), intent(out) :: outcome
    character(len=200) :: problem
    integer :: status
    read (parallel_unit, nml=radiation_init_pars, iostat=status, iomsg=problem)
    call hand_back(status, problem, outcome)
  end subroutine

  subroutine read_radiation_run_pars(outcome)
    use File_io, only: parallel_unit
    character(*), intent(out) :: outcome
    character(len=200) :: problem
    integer :: status
    read (parallel_unit, nml=radiation_run_pars, iostat=status, iomsg=problem)
    call hand_back(status, problem, outcome)
  end subroutine

  subroutine hand_back(status, problem, taken)
    integer, intent(in) :: status
    character(*), intent(in) :: problem
    class(*), intent(inout) :: taken
    select type (taken)
    type is (integer)
      taken = status
    type is (character(*))
      taken = ''
      if (status /= 0) taken = problem
    end select
  end subroutine

  subroutine write_radiation_init_pars(unit)
    integer, intent(in) :: unit
    write (unit, nml=radiation_init_pars)
  end subroutine

  subroutine write_radiation_run_pars(unit)
    integer, intent(in) :: unit
    write (unit, nml=radiation_run_pars)
  end subroutine

  ! It hands settings to Pencil's GPU code, which initialize_radiation has refused.
  subroutine pushpars2c(p_par)
    integer(c_int64_t), intent(out) :: p_par(1)
    p_par = 0
  end subroutine
end module Radiation
