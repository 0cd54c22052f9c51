! pretilt's radiation for MPI-AMRVAC. mod_usr.t calls it from three hooks; see
! docs/how_to/amrvac.md. Compile it with -DPRETILT_NDIM=1, 2 or 3, and from AMRVAC 4.0 on also with
! -DPRETILT_HAS_MOD_EOS.
! SPDX-License-Identifier: Apache-2.0 OR GPL-3.0-or-later
#if PRETILT_NDIM == 1
#define WHOLE_AND_INNER ixGlo1, ixGhi1, ixMlo1, ixMhi1
#elif PRETILT_NDIM == 2
#define WHOLE_AND_INNER ixGlo1, ixGlo2, ixGhi1, ixGhi2, ixMlo1, ixMlo2, ixMhi1, ixMhi2
#else
#define WHOLE_AND_INNER ixGlo1, ixGlo2, ixGlo3, ixGhi1, ixGhi2, ixGhi3, \
ixMlo1, ixMlo2, ixMlo3, ixMhi1, ixMhi2, ixMhi3
#endif
module mod_pretilt
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  use mod_comm_lib, only: mpistop
#ifdef PRETILT_HAS_MOD_EOS
  use mod_eos, only: eos
#endif
  use mod_global_parameters
  use mod_physics
  use mod_usr_methods, only: usr_Rfactor
  use pretilt
  implicit none
  private
  public :: pretilt_activate, pretilt_find_heating, pretilt_add_heating, pretilt_before_output, &
            pretilt_number

  ! A block's fields, with its ghosts.
  type fields
    real(c_double), allocatable :: values(:, :, :, :)
    real(c_double) :: heated_for = 0  ! of this step, by split sources
  end type
  integer, parameter :: heating = 1, density = 2, pressure = 3, temperature = 4, heat_capacity = 5, &
                        velocity = 6, magnetic = 9

  type(c_ptr) :: solver = c_null_ptr, output = c_null_ptr
  type(fields), allocatable, target :: own(:)  ! by igrid
  integer :: axes(3), sign_of_y = 1  ! AMRVAC's axes that are our x, y and z
  integer :: whole(3) = 1, ghosts(3) = 0  ! a block's cells, by AMRVAC's axes
  real(c_double) :: gas_constant, centimetres, density_unit, pressure_unit, gauss
  character(:), allocatable :: options_file
  integer :: stored_temperature = 0  ! its place in w, if the gas ionises
  logical, allocatable :: is_inner(:, :, :)  ! and no ghost
  logical :: has_begun = .false., is_ideal

contains

  ! At the end of usr_init. `rfactor` is p / (rho T) in AMRVAC's units: the physics module's RR.
  ! Only an ideal gas needs it, and only before AMRVAC 4.0.
  subroutine pretilt_activate(rfactor, vertical, options)
    double precision, intent(in), optional :: rfactor
    integer, intent(in), optional :: vertical
    character(*), intent(in), optional :: options
    integer :: up
    gas_constant = 0
    if (present(rfactor)) gas_constant = rfactor
    options_file = 'pretilt.json'
    if (present(options)) options_file = options
    up = ndim
    if (present(vertical)) up = vertical
    call refuse_if(up < 1 .or. up > ndim, 'a vertical that is none of the axes')
    ! They stay right-handed. A plane lies along x, so its y may point against AMRVAC's axis.
    axes = [mod(up, 3) + 1, mod(up + 1, 3) + 1, up]
    sign_of_y = merge(-1, 1, axes(1) > ndim)
    if (axes(1) > ndim) axes(1:2) = axes(2:1:-1)
  end subroutine

  ! In usr_process_global. It finds the heating of the step that follows.
  subroutine pretilt_find_heating
    integer(c_int32_t) :: spectra_due, wrote
    integer(c_int64_t) :: step
    logical :: is_first
    if (.not. time_advance) return  ! a restart calls the hook before it has a step
    is_first = .not. has_begun
    if (is_first) call begin
    spectra_due = 0
    step = it
    if (c_associated(output)) &
      call agree(pretilt_output_spectra_due(output, step, global_time*unit_time, spectra_due))
    call bind_blocks(spectra_due /= 0)
    if (is_first) call inspect_and_restore
    has_begun = .true.
    ! The last snapshot is written without the hook for output.
    if (it >= it_max .or. global_time >= time_max .or. final_dt_exit) call save_memory
    call check(pretilt_advance(solver, max(dt, 0d0)*unit_time))
    if (is_first) call warn_of_coarse_grid
    if (.not. c_associated(output)) return
    call warn_unless(pretilt_output_step(output, step, global_time*unit_time, wrote))
    if (mype == 0) write (error_unit, '(a)', advance='no') pretilt_text(pretilt_output_findings(output))
  end subroutine

  ! In usr_source.
  subroutine pretilt_add_heating(qdt, w)
    double precision, intent(in) :: qdt
    double precision, intent(inout) :: w(whole(1), whole(2), whole(3), nw)
    double precision :: duration
    call refuse_if(.not. has_begun, 'a source without pretilt_find_heating in usr_process_global')
    associate (ours => own(block%igrid))
      duration = qdt
      ! The splittings ssf and ssfss call a source for 1.5 steps in all.
      if (source_split_usr) duration = min(qdt, dt - ours%heated_for)
      ours%heated_for = ours%heated_for + duration
      w(:, :, :, iw_e) = w(:, :, :, iw_e) + duration*ours%values(:, :, :, heating)
    end associate
  end subroutine

  ! In usr_modify_output. What the library remembers is saved as it was before this step.
  subroutine pretilt_before_output
    if (.not. save_file(fileout_) .or. block%igrid /= igrids(1) .or. it == it_init) return
    call agree(pretilt_set_step_taken(solver, 0d0))
    call save_memory
    call check(pretilt_advance(solver, max(dt, 0d0)*unit_time))
  end subroutine

  ! One of pretilt_get_number, in cgs.
  double precision function pretilt_number(name)
    character(*), intent(in) :: name
    call check(pretilt_get_number(solver, name, pretilt_number))
  end function

  subroutine refuse_if(is_so, what)
    logical, intent(in) :: is_so
    character(*), intent(in) :: what
    if (is_so) call mpistop('pretilt: cannot honour '//what)
  end subroutine

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= PRETILT_OK) call mpistop('pretilt: '//pretilt_message(solver))
  end subroutine

  subroutine agree(status)
    integer, intent(in) :: status
    call check(pretilt_agree(solver, status, pretilt_message(solver)))
  end subroutine

  ! A lost frame or memory is no reason to lose the run.
  subroutine warn_unless(status)
    integer, intent(in) :: status
    if (status == PRETILT_OK .or. mype /= 0) return
    write (error_unit, '(a)') 'pretilt: warning: '//pretilt_message(solver)//'; going on without'
  end subroutine

  function memory_file()
    character(len=32) :: memory_file
    write (memory_file, '(a,i0)') 'pretilt_memory.', it
  end function

  subroutine save_memory
    call warn_unless(pretilt_save_memory(solver, memory_file()))
  end subroutine

  subroutine inspect_and_restore
    character(:), allocatable :: findings
    if (pretilt_inspect(solver) == PRETILT_OK) then
      call check(pretilt_get_text(solver, 'findings', findings))
      if (findings /= '' .and. mype == 0) write (error_unit, '(a)') 'pretilt: warning: '//findings
    end if
    if (it > it_init) call warn_unless(pretilt_restore_memory(solver, memory_file()))
  end subroutine

  ! All of AMRVAC's cells within one of the radiation's get the same heating per volume. That drains
  ! those with the least energy, if they differ much.
  subroutine warn_of_coarse_grid
    real(c_double), parameter :: greatest_ratio = 1.5d0
    character(:), allocatable :: chosen
    logical :: is_coarse
    integer :: level, n, apart
    chosen = text_named('options/blocks/level')
    level = 0
    if (chosen /= 'null') read (chosen, *, iostat=n) level
    is_coarse = .false.
    do n = 1, igridstail
      apart = 2**max(node(plevel_, igrids(n)) - 1 - level, 0) - 1
      associate (p => own(igrids(n))%values(:, :, :, pressure), &
                 is_heated => abs(own(igrids(n))%values(:, :, :, heating)) > 0)
        is_coarse = is_coarse .or. any(is_heated .and. eoshift(is_heated, apart, dim=axes(3)) .and. &
                                       p > greatest_ratio*eoshift(p, apart, dim=axes(3)))
      end associate
    end do
    call MPI_ALLREDUCE(MPI_IN_PLACE, is_coarse, 1, MPI_LOGICAL, MPI_LOR, icomm, ierrmpi)
    if (is_coarse .and. mype == 0) write (error_unit, '(a,i0,a)') &
      'pretilt: warning: the pressure changes by over a half within a cell of the radiation''s level ', &
      level, ', so the heating of finer cells is wrong; raise the option "blocks.level"'
  end subroutine

  subroutine begin
    call refuse_if(.not. allocated(options_file), 'a run without pretilt_activate')
    call refuse_if(physics_type /= 'hd' .and. physics_type /= 'mhd', &
                   'the physics '//trim(physics_type))
    call refuse_if(.not. phys_energy, 'a gas without an energy equation')
    call refuse_if(iw_equi_rho > 0 .or. iw_equi_p > 0, 'a split equilibrium')
    call refuse_if(.not. slab, 'other coordinates than Cartesian')
    call refuse_if(local_timestep, 'local_timestep')
    centimetres = unit_length*merge(100, 1, SI_unit)
    density_unit = unit_density*merge(1d-3, 1d0, SI_unit)
    pressure_unit = unit_pressure*merge(10, 1, SI_unit)
    gauss = unit_magneticfield*merge(1d4, 1d0, SI_unit)
    whole(:ndim) = shape_of_cells()
    ghosts(:ndim) = nghostcells
    allocate (own(max_blocks))
    allocate (is_inner(whole(1), whole(2), whole(3)), source=.false.)
    is_inner(1 + ghosts(1):whole(1) - ghosts(1), 1 + ghosts(2):whole(2) - ghosts(2), &
             1 + ghosts(3):whole(3) - ghosts(3)) = .true.

    call check(pretilt_create(solver))
    call check(pretilt_mpi_attach_fortran(solver, int(icomm, c_int64_t)))
    call agree(pretilt_set_options(solver, '{"threads": 1, "sides": {"x": '//side(1)// &
                                   ', "y": '//side(2)//'}}'))
    call choose_level
    call choose_gas
    call agree(pretilt_set_options_file(solver, options_file))
    call refuse_if(text_named('options/real_gas') == 'true', '"real_gas", as the gas is AMRVAC''s')
    call set_grid
    if (mype == 0) write (error_unit, '(a)') 'pretilt: sides: '//text_named('sides')
    if (pretilt_number('has_output') == 0) return
    call check(pretilt_output_create(solver, output))
    if (mype == 0) write (error_unit, '(a)', advance='no') pretilt_text(pretilt_output_notes(output))
  end subroutine

  ! Every other kind of side continues the gas at the edge, and a mirror does the same for light.
  function side(ours)
    integer, intent(in) :: ours
    character(:), allocatable :: side
    side = '"periodic"'
    if (axes(ours) > ndim) return
    if (.not. (periodB(axes(ours)) .or. aperiodB(axes(ours)))) side = '"mirror"'
  end function

  function text_named(name) result(text)
    character(*), intent(in) :: name
    character(:), allocatable :: text
    call check(pretilt_get_text(solver, name, text))
  end function

  ! The coarsest on which the finest blocks still fill whole cells.
  subroutine choose_level
    character(len=40) :: json
    write (json, '(a,i0,a)') '{"blocks": {"level": ', &
      max(refine_max_level - 1 - minval(trailz(whole(:ndim) - 2*nghostcells)), 0), '}}'
    call agree(pretilt_set_options(solver, trim(json)))
  end subroutine

  subroutine choose_gas
    real(c_double), parameter :: per_mole = 8.314462618d7  ! erg/K
    character(len=200) :: json
    ! AMRVAC has an index for it only from 4.0 on. A user's own output is among the extra variables.
    stored_temperature = findloc(cons_wnames(:nw - nwextra) == 'Te', .true., 1)
    is_ideal = stored_temperature == 0 .and. .not. associated(usr_Rfactor)
#ifdef PRETILT_HAS_MOD_EOS
    is_ideal = .false.
#endif
    if (.not. is_ideal) return
    call refuse_if(.not. gas_constant > 0, 'an ideal gas without its RR in pretilt_activate')
    write (json, '(2(a,es23.16),a)') '{"ideal_gas": {"gamma": ', present_gamma(), &
      ', "molecular_weight": ', &
      per_mole*density_unit*unit_temperature/(gas_constant*pressure_unit), '}}'
    call agree(pretilt_set_options(solver, trim(json)))
  end subroutine

  ! From the pressure of gas at rest, as phys_gamma misses what a set-up changes after activation.
  double precision function present_gamma()
    double precision, parameter :: energy = 2d0**60  ! above any floor
    double precision :: w(whole(1), whole(2), whole(3), nw), found(whole(1), whole(2), whole(3))
    w = 0
    w(:, :, :, iw_rho) = 1
    w(:, :, :, iw_e) = energy
    block => ps(igrids(1))
    call phys_get_pthermal(w, block%x, &
                           WHOLE_AND_INNER, &
                           found)
    present_gamma = 1 + found(1 + ghosts(1), 1 + ghosts(2), 1 + ghosts(3))/energy
  end function

  function shape_of_cells() result(cells)
    integer :: cells(ndim), with_variables(ndim + 1)
    with_variables = shape(ps(igrids(1))%w)
    cells = with_variables(:ndim)
  end function

  type(pretilt_block) function describe(igrid) result(place)
    integer, intent(in) :: igrid
    integer :: ours
    place%level = node(plevel_, igrid) - 1
    place%size = whole(axes) - 2*ghosts(axes)
    do ours = 1, 3
      if (axes(ours) > ndim) cycle
      place%start(ours) = (node(plevel_ + axes(ours), igrid) - 1)*place%size(ours)
    end do
  end function

  ! The root level's, in cm. Each block has some of them.
  subroutine find_root_faces(ours, faces)
    integer, intent(in) :: ours
    real(c_double), allocatable, intent(out) :: faces(:)
    type(pretilt_block) :: place
    real(c_double) :: face, centres(maxval(whole))
    integer :: n, i, cells
    cells = 0
    do n = 1, igridstail
      place = describe(igrids(n))
      cells = max(cells, int((place%start(ours) + place%size(ours))/2**place%level))
    end do
    call MPI_ALLREDUCE(MPI_IN_PLACE, cells, 1, MPI_INTEGER, MPI_MAX, icomm, ierrmpi)
    allocate (faces(0:cells), source=-huge(face))
    do n = 1, igridstail
      place = describe(igrids(n))
      call centres_along(axes(ours), ps(igrids(n))%x, centres)
      face = rnode(rpxmin1_ + axes(ours) - 1, igrids(n))
      do i = 0, int(place%size(ours))
        if (mod(place%start(ours) + i, 2**place%level) == 0) &
          faces((place%start(ours) + i)/2**place%level) = centimetres*face
        face = 2*centres(nghostcells + 1 + i) - face
      end do
    end do
    call MPI_ALLREDUCE(MPI_IN_PLACE, faces, cells + 1, MPI_DOUBLE_PRECISION, MPI_MAX, icomm, &
                       ierrmpi)
  end subroutine

  subroutine centres_along(axis, x, centres)
    integer, intent(in) :: axis
    double precision, intent(in) :: x(product(whole), ndim)
    real(c_double), intent(out) :: centres(:)
    centres(:whole(axis)) = x(1:product(whole(:axis)):product(whole(:axis - 1)), axis)
  end subroutine

  subroutine set_grid
    real(c_double), allocatable, target :: heights(:), faces(:)
    real(c_double) :: spacing(2)
    type(pretilt_grid) :: grid
    integer(c_int64_t) :: cells(2)
    integer :: ours
    call find_root_faces(3, heights)
    cells = 1
    spacing = heights(1) - heights(0)
    do ours = 1, 2
      if (axes(ours) > ndim) cycle
      call refuse_if(stretched_dim(axes(ours)), 'a stretched axis that is not the vertical')
      call find_root_faces(ours, faces)
      cells(ours) = ubound(faces, 1)
      spacing(ours) = (faces(cells(ours)) - faces(0))/cells(ours)
    end do
    grid = pretilt_grid(nx=cells(1), ny=cells(2), nz=ubound(heights, 1), dx=spacing(1), &
                        dy=spacing(2), z_faces=c_loc(heights))
    call agree(pretilt_set_grid(solver, grid))
  end subroutine

  ! Of the block's inner cells.
  subroutine find_pressure_and_temperature(w, p, t)
    double precision, intent(inout) :: w(whole(1), whole(2), whole(3), nw)
    double precision, dimension(whole(1), whole(2), whole(3)), intent(out) :: p, t
    double precision :: rfactor(whole(1), whole(2), whole(3))
    t = 0
#ifdef PRETILT_HAS_MOD_EOS
    call eos%update_eos(WHOLE_AND_INNER, &
                        w, block%x)
    call eos%get_Te(w, block%x, &
                    WHOLE_AND_INNER, &
                    t)
#endif
    call phys_get_pthermal(w, block%x, &
                           WHOLE_AND_INNER, &
                           p)
#ifndef PRETILT_HAS_MOD_EOS
    if (stored_temperature > 0) then
      t = w(:, :, :, stored_temperature)
    else if (.not. is_ideal) then
      call usr_Rfactor(w, block%x, &
                       WHOLE_AND_INNER, &
                       rfactor)
      where (is_inner) t = p/(w(:, :, :, iw_rho)*rfactor)
    end if
#endif
  end subroutine

  ! The heat capacity follows from AMRVAC's answer to a little more energy.
  subroutine read_gas(state, values)
    double precision, intent(in) :: state(whole(1), whole(2), whole(3), nw)
    real(c_double), intent(inout) :: values(:, :, :, :)
    double precision, parameter :: added = 1d-3  ! over the pressure
    double precision :: w(whole(1), whole(2), whole(3), nw)
    double precision, dimension(whole(1), whole(2), whole(3)) :: p, t, warmer_p, warmer_t, rise
    w = state
    call find_pressure_and_temperature(w, p, t)
    values(:, :, :, density) = w(:, :, :, iw_rho)
    values(:, :, :, pressure) = p
    values(:, :, :, temperature) = t
    if (is_ideal) return
    call refuse_if(any(is_inner .and. .not. t > 0), 'a temperature that is not positive; is Te set?')
    where (is_inner) w(:, :, :, iw_e) = w(:, :, :, iw_e) + added*p
    call find_pressure_and_temperature(w, warmer_p, warmer_t)
    ! A stored temperature follows the pressure later. On a floor, the gas counts as monatomic.
    where (is_inner)
      rise = merge(warmer_t/t, warmer_p/p, warmer_t > t) - 1
      values(:, :, :, heat_capacity) = added*p/(merge(rise, added/1.5d0, rise > 0)*t)
    end where
  end subroutine

  ! The velocity is not m / rho in semirelativistic MHD.
  subroutine read_flow(state, values)
    double precision, intent(in) :: state(whole(1), whole(2), whole(3), nw)
    real(c_double), intent(inout) :: values(:, :, :, :)
    double precision :: w(whole(1), whole(2), whole(3), nw)
    w = state
    call phys_to_primitive(WHOLE_AND_INNER, &
                           w, block%x)
    values(:, :, :, velocity:velocity + ndir - 1) = w(:, :, :, iw_mom)
    if (physics_type == 'mhd') values(:, :, :, magnetic:magnetic + ndir - 1) = w(:, :, :, iw_mag)
    if (B0field) values(:, :, :, magnetic:magnetic + ndir - 1) = &
      values(:, :, :, magnetic:magnetic + ndir - 1) + reshape(block%B0, [whole, ndir])
  end subroutine

  subroutine bind(field, slot, unit)
    integer, intent(in) :: field, slot
    real(c_double), intent(in) :: unit
    type(pretilt_array) :: arrays(igridstail)
    type(c_ptr) :: first
    integer(c_int64_t) :: strides(3)
    integer :: n
    strides = 8_c_int64_t*[1, whole(1), whole(1)*whole(2)]
    do n = 1, igridstail
      first = c_loc(own(igrids(n))%values(1 + ghosts(1), 1 + ghosts(2), 1 + ghosts(3), slot))
      arrays(n) = pretilt_array(data=first, type=PRETILT_FLOAT64, stride_x=strides(axes(1)), &
                                stride_y=strides(axes(2)), stride_z=strides(axes(3)), unit=unit)
    end do
    call check(pretilt_bind_blocks(solver, field, 0, arrays))
  end subroutine

  subroutine bind_blocks(with_flow)
    logical, intent(in) :: with_flow
    integer :: n, igrid, ours, direction
    deallocate (own)
    allocate (own(max_blocks))
    do n = 1, igridstail
      igrid = igrids(n)
      block => ps(igrid)
      allocate (own(igrid)%values(whole(1), whole(2), whole(3), &
                                  merge(magnetic + 2, heat_capacity, with_flow)), source=0d0)
      call read_gas(block%w, own(igrid)%values)
      if (with_flow) call read_flow(block%w, own(igrid)%values)
    end do
    call agree(pretilt_set_blocks(solver, [(describe(igrids(n)), n=1, igridstail)], &
                                  int(igridstail, c_int64_t)))
    call bind(PRETILT_DENSITY, density, density_unit)
    call bind(PRETILT_PRESSURE, pressure, pressure_unit)
    if (.not. is_ideal) then
      call bind(PRETILT_TEMPERATURE, temperature, unit_temperature)
      call bind(PRETILT_HEAT_CAPACITY, heat_capacity, pressure_unit/unit_temperature)
    end if
    call bind(PRETILT_HEATING, heating, pressure_unit/unit_time)
    do ours = 1, merge(3, 0, with_flow)
      direction = merge(sign_of_y, 1, ours == 2)
      call bind(PRETILT_VELOCITY_X + ours - 1, velocity + axes(ours) - 1, &
                direction*centimetres/unit_time)
      if (physics_type == 'mhd') &
        call bind(PRETILT_MAGNETIC_X + ours - 1, magnetic + axes(ours) - 1, direction*gauss)
    end do
  end subroutine
end module
