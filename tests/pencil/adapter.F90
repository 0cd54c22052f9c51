! Calls the adapter as the Pencil Code does, on a stretched grid, and checks closed forms.
program adapter
  use, intrinsic :: iso_c_binding, only: c_char, c_float, c_int, c_null_char
  use Cdata
  use Diagnostics, only: averaged, printed
  use File_io, only: parallel_unit
  use Messages, only: first_error
  use Mpicomm, only: MPI_COMM_PENCIL
  use Radiation, only: dradiation_dt, initialize_radiation, radtransfer, &
                       read_radiation_run_pars, register_radiation, rprint_radiation
  implicit none
  interface
    subroutine join_world(communicator, rank, ranks) bind(c)
      import
      integer(c_int), intent(out) :: communicator, rank, ranks
    end subroutine
    real(c_float) function first_value(path, dataset) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*), dataset(*)
    end function
    subroutine leave_world() bind(c)
    end subroutine
  end interface
  real, parameter :: density = 2, warm = 6000
  real :: f(mx, my, mz, mfarray), df(mx, my, mz, mvar), black, top, flow(3) = 0, field(3) = 0
  integer :: my_rank, ranks, k

  call join_world(MPI_COMM_PENCIL, my_rank, ranks)
  if (ranks /= ncpus) error stop 'wrong number of ranks'
  ipz = mod(my_rank, parts)
  ipx = my_rank/parts
  zgrid = [(k*(1 + k/100.0)/50, k=1, nzgrid)]
  top = 1.5*zgrid(nzgrid) - 0.5*zgrid(nzgrid - 1)
  z(n1:n2) = zgrid(ipz*nz + 1:ipz*nz + nz)
  x(l1:l2) = [(dx*(ipx*nx + k), k=1, nx)]
  black = real(sigmaSB/pi)*warm**4
  f = 0
  call write_options('{"quadrature": "gauss-3x4"}')
  call set("lradflux=T, bc_rad='p:p','p:p','0:0'")
  call register_radiation
  call rprint_radiation(.false.)

  call thin_gas_cools_and_limits_the_step
  call advancing_passes_the_explicit_limit
  call gas_that_scatters_cools_less
  call an_overlying_layer_shines_in
  call sides_follow_lperi_or_the_options
  call a_given_flux_diffuses_and_pushes
  call a_table_gives_the_same_in_si_and_writes_images
  call spectra_see_the_flow_and_the_field
  call settings_are_refused_by_name
  call leave_world

contains

  subroutine expect(found, expected, tolerance, what)
    real, intent(in) :: found, expected, tolerance
    character(*), intent(in) :: what
    if (abs(found - expected) <= tolerance*abs(expected) .and. first_error == '') return
    print *, what, ': found', found, 'but expected', expected, trim(first_error)
    error stop
  end subroutine

  ! Every rank writes the same, and the file is never seen half written.
  subroutine write_options(json)
    character(*), intent(in) :: json
    character(len=8) :: own
    integer :: file
    write (own, '(a,i0)') 'rank', my_rank
    open (newunit=file, file=trim(own), status='replace')
    write (file, '(a)') json
    close (file)
    call execute_command_line('mv '//trim(own)//' pretilt.json')
  end subroutine

  subroutine set(settings)
    character(*), intent(in) :: settings
    character(len=200) :: problem
    integer :: status
    parallel_unit = '&radiation_run_pars '//settings//' /'
#ifdef STABLE_TAG
    call read_radiation_run_pars(status)
    problem = merge('refused', '       ', status /= 0)
#else
    call read_radiation_run_pars(problem)
    status = len_trim(problem)
#endif
    if (status /= 0) error stop problem
  end subroutine

  ! The source is black * (1 + slope * depth).
  subroutine stratify(slope)
    real, intent(in) :: slope
    f(l1:l2, m1:m2, n1:n2, ilnrho) = log(density)
    do n = n1, n2
      f(l1:l2, m1:m2, n, ilnTT) = log(warm) + log(1 + slope*(top - z(n)))/4
    end do
  end subroutine

  subroutine substep(settings)
    character(*), intent(in) :: settings
    type(pencil_case) :: p
    call set(settings)
    call initialize_radiation(f)
    call radtransfer(f)
    df = 0
    dt1_max = 0
    do n = n2, n1, -1
      do m = m1, m2
        p = pencil_case(exp(-f(l1:l2, m, n, ilnrho)), exp(-f(l1:l2, m, n, ilnTT)), 1/cv, &
                        spread(flow, 1, nx), spread(field, 1, nx))
        call dradiation_dt(f, df, p)
      end do
    end do
  end subroutine

  subroutine thin_gas_cools_and_limits_the_step
    real, parameter :: chi = 1e-5
    real :: cooling, limit
    cooling = -4*pi*chi*black
    call stratify(0.0)
    call substep("opacity_type='Hminus'")
    call expect(f(l2, m1, n2, iQrad), cooling, 1e-3, 'Qrad')
    call expect(f(l2, m1, n2, ikapparho), chi, 1e-6, 'kapparho')
    call expect(df(l1, m2, n1, ilnTT), cooling/(density*cv*warm), 1e-3, 'ln T')
    call expect(averaged(1), chi*(top - z(n1)), 1e-3, 'taumz')
    ! From 1 to 6 times this gas's rate, as pretilt allows for an opacity that rises with T.
    limit = dt1_max(1)
    call expect(limit/(-4*cooling/(density*cv*warm)/(2*0.8)), 3.5, 2.5/3.5, 'time step')
    cv = 3*cv
    call substep('cdtrad_stable=0.4')
    call expect(dt1_max(1), limit*2/3, 1e-3, 'time step of another gas')
    call substep('cdtrad=0.01')
    call expect(dt1_max(1), limit*20/3, 1e-3, 'a tenth of cdtrad')
    call substep('cdtrad=0.5')
    call expect(dt1_max(1), limit*2/3, 1e-3, 'a cdtrad that would be unstable')
    ltemperature_nolog = .true.
    call substep("opacity_type='kappa_cst', nnu=2, kappa_cst=1e-6,4e-6")
    call expect(df(l1, m2, n1, ilnTT), cooling/(density*cv), 1e-3, 'T, in two bins')
    lentropy = .true.
    call substep("opacity_type='kappa_power_law', nnu=1, kappa_cst(1)=1e-5, expo_rho_opa=1, "// &
                 "expo_temp_opa=-2, ref_temp_opa=3000")
    call expect(df(l1, m2, n1, iss), cooling/(density*warm), 1e-3, 'entropy')
    call expect(sum(abs(f(:l1 - 1, :, :, iQrad))), 0.0, 0.0, 'ghosts')

    lfirst = .false.
    itsub = 2
    call substep("kappa_cst(1)=2e-5, lrad_once_per_step=T")
    call expect(f(l2, m1, n2, iQrad), cooling, 1e-3, 'a kept heating')
    call substep("lrad_once_per_step=F")
    call expect(f(l2, m1, n2, iQrad), 2*cooling, 1e-3, 'a later substep')
    lfirst = .true.
    itsub = 1
  end subroutine

  ! Uniform thin gas lags in every cell, so its step may pass the limit by less than a half.
  subroutine advancing_passes_the_explicit_limit
    type(pencil_case) :: p
    real :: limit
    integer :: step
    call stratify(0.0)
    call substep("lrad_advance=T, kappa_cst(1)=1e-5")
    ! The top layer's bound is about 20 times its cooling, over its heat.
    limit = 2*density*cv*warm/(20*4*pi*1e-5*black)
    dt = limit/2
    do step = 1, 30
      t = t + dt
      f(:, :, :, ilnTT) = f(:, :, :, ilnTT) + 1e-4*(-1)**step
      call radtransfer(f)
      dt1_max = 0
      m = m1
      n = n1
      p = pencil_case(exp(-f(l1:l2, m, n, ilnrho)), exp(-f(l1:l2, m, n, ilnTT)), 1/cv)
      call dradiation_dt(f, df, p)
      if (step == 1) call expect(1/dt1_max(1), 1.1*dt, 1e-5, 'the step that is offered')
      dt = 1/dt1_max(1)
    end do
    call expect(dt/limit, 1.5, 0.33, 'the step that holding allows')
    t = 0
    call set("lrad_advance=F")
  end subroutine

  subroutine gas_that_scatters_cools_less
    call stratify(0.0)
    call write_options('{"quadrature": "gauss-3x4", "scattering": 0.75}')
    call substep("kappa_cst(1)=1e-5")
    call expect(f(l2, m1, n2, iQrad), -pi*1e-5*black, 1e-3, 'Qrad with an albedo')
    call write_options('{"quadrature": "gauss-3x4", "scattering": false}')
  end subroutine

  ! A periodic side shows the first cell the hot gas at the far end, and a mirror does not.
  subroutine sides_follow_lperi_or_the_options
    real :: periodic, mirrored
    f(l1:l2, m1:m2, n1:n2, ilnTT) = log(warm)
    if (ipx == parts - 1) f(l2, m1:m2, n1:n2, ilnTT) = log(2*warm)
    call substep("opacity_type='kapparho_cst', kapparho_cst=40, bc_rad(3)='S:S'")
    periodic = f(l1, m1, n1 + 5, iQrad)
    lperi(1) = .false.
    call substep("bc_rad(1)='0:0'")
    mirrored = f(l1, m1, n1 + 5, iQrad)
    if (ipx == 0 .and. .not. abs(mirrored) < 0.05*periodic) error stop 'no mirror'
    call write_options('{"quadrature": "gauss-3x4", "sides": "periodic"}')
    call substep('')
    call expect(f(l1, m1, n1 + 5, iQrad), periodic, 1e-6, 'the sides of the options')
    lperi(1) = .true.
    call write_options('{"quadrature": "gauss-3x4"}')
    call set("bc_rad(1)='p:p'")
  end subroutine

  subroutine an_overlying_layer_shines_in
    real, parameter :: twice_e3_of_half = 0.44321
    call substep("opacity_type='nothing', bc_rad(3)='0:c', TT_top=6000, tau_top=0.5")
    call expect(printed(2), -pi*black*(1 - twice_e3_of_half), 1e-3, 'Fradtop')
    call substep("opacity_type='kapparho_cst', kapparho_cst=1e-3, TT_top=3e4, "// &
                 "lno_rad_heating=T, qrad_max=0.01")
    call expect(f(l2, m1, n2, iQrad), 0.01, 1e-6, 'the most heating')
    call set('lno_rad_heating=F')
  end subroutine

  subroutine a_given_flux_diffuses_and_pushes
    real, parameter :: chi = 40, slope = 3
    character(len=24) :: text
    real :: flux
    flux = 4*pi/3*black*slope/chi
    write (text, '(es24.8)') flux
    call stratify(slope)
    call substep("opacity_type='kapparho_cst', kapparho_cst=40, bc_rad(3)='S+F:S', "// &
                 "lradpressure=T, Frad_boundary_ref="//text)
    call expect(printed(1), flux, 2e-3, 'Fradzm')
    call expect(f(l1, m1, n1 + 2, iKR_Fradz), chi*flux, 2e-3, 'KR_Frad')
    call expect(df(l1, m1, n1 + 2, iux + 2), chi*flux/density/real(c_light), 2e-3, 'acceleration')
    call substep("bc_rad(3)='S+F:S-F'")
    call expect(printed(2), flux, 0.02, 'the flux that S-F lets out')

    ! Heat flows from the hot column, wherever the ranks are cut.
    do k = l1, l2
      f(k, :, :, ilnTT) = log(warm) + log(1 + 0.1*cos(2*pi*x(k)/(nxgrid*dx)))/4
    end do
    call substep("kapparho_cst=1000, bc_rad(3)='S:S'")
    call expect(f(l2, m1, n1 + 2, iQrad), -4*pi/3000*black*0.1*cos(2*pi*x(l2)/(nxgrid*dx)) &
                *(2*sin(pi/nxgrid)/dx)**2, 2e-3, 'diffusion along x')
  end subroutine

  subroutine a_table_gives_the_same_in_si_and_writes_images
    real :: in_cgs
    logical :: written
    call stratify(3.0)
    call substep("opacity_type='pretilt', bc_rad(3)='S:0'")
    in_cgs = f(l1, m1, n2, iQrad)
    call expect(printed(2)/(pi*black), 1.5, 0.35, "the continuum's flux")
    unit_system = 'SI'
    unit_length = unit_length/100
    unit_velocity = unit_velocity/100
    unit_density = unit_density*1000
    if (my_rank == 0) call execute_command_line('rm -rf images')
    call write_options('{"quadrature": "gauss-3x4", "output": {"directory": "images", '// &
                       '"every_seconds": 10, "views": [{"mu": 1, "wavelength": 500}]}}')
    t = 0.2_wide
    call substep('')
    call expect(f(l1, m1, n2, iQrad), in_cgs, 1e-4, 'SI')
    inquire (file='images/frame_000000020.000s.h5', exist=written)
    if (my_rank == 0 .and. .not. written) error stop 'no image'
  end subroutine

  ! An upflow of 1 km/s, and 150 G. Only the pencils hold them, as they do a B_ext that is ramped up.
  subroutine spectra_see_the_flow_and_the_field
    character(*), parameter :: path = 'images/frame.fe-617.33_000000020.000s.h5'//c_null_char
    real :: gauss
    it = it + 1
    mu0 = 2
    gauss = sqrt(mu0/(4*pi*1e-7))/1e6
    call stratify(3.0)
    flow(3) = 0.1
    field(3) = 150*gauss
    call write_options('{"output": {"directory": "images", "every_seconds": 10, "spectra": '// &
                       '[{"lines": "fe-617.33", "half_width": 60, "samples": 81, "mu": 1}]}}')
    call substep('')
    f(:, :, :, ilnTT) = f(:, :, :, ilnTT) + 3  ! the frame is of the state before this
    t = 0.4_wide
    lfirst = .false.
    call radtransfer(f)
    lfirst = .true.
    call stratify(3.0)
    if (my_rank == 0) then
      call expect(real(first_value(path, 'dopplergram'//c_null_char)), -1e5, 0.03, 'Dopplergram')
      call expect(real(first_value(path, 'magnetogram'//c_null_char)), 150.0, 0.03, 'magnetogram')
    end if
  end subroutine

  subroutine refused(settings, name, undo)
    character(*), intent(in) :: settings, name, undo
    call substep(settings)
    if (index(first_error, name) == 0) error stop name//' was not refused: '//first_error
    first_error = ''
    call set(undo)
  end subroutine

  subroutine settings_are_refused_by_name
    call refused('scalefactor_kappa=2', 'scalefactor_kappa', 'scalefactor_kappa=1')
    call refused("opacity_type='B2'", 'opacity_type=B2', "opacity_type='kappa_es'")
    call refused('ldoppler_rad=T', 'ldoppler_rad', 'ldoppler_rad=F')
    call refused('cdtrad_thin=0.5', 'cdtrad_thin', 'cdtrad_thin=1')
    call refused("bc_rad(1)='0:0'", 'bc_rad=0:0', "bc_rad(1)='p:p'")
    call refused("bc_rad(3)='R+F:0'", 'bc_rad=R+F:0', "bc_rad(3)='S:0'")
    lshear = .true.
    call refused('', 'SHEAR', '')
  end subroutine
end program
