! An equation of state in Fortran gives what its heat capacity does, and the memory of a step
! passes through a file.
module ideal_gas
  use, intrinsic :: iso_c_binding
  implicit none
  real(c_double), parameter :: specific_heat = 1d8  ! erg/g/K
contains
  integer(c_int32_t) function equation_of_state(count, density, energy, temperature, pressure, &
                                                user) bind(c)
    integer(c_int64_t), value :: count
    real(c_double), intent(in) :: density(count), energy(count)
    real(c_double), intent(out) :: temperature(count), pressure(count)
    type(c_ptr), value :: user
    temperature = energy/density/specific_heat
    pressure = energy/1.5d0
    equation_of_state = merge(1, 0, c_associated(user))
  end function
end module

program time_step
  use ideal_gas
  use pretilt
  implicit none

  integer, parameter :: nz = 20
  real(c_double), dimension(1, 1, nz), target :: t, p, rho, e, capacity, by_capacity, by_function
  real(c_double), target :: advancing(1, 1, nz)
  type(c_ptr) :: solver
  real(c_double) :: limit, inner_steps
  integer :: k

  t(1, 1, :) = [(9000 - 200*k, k=1, nz)]
  rho(1, 1, :) = [(4d-7*exp(-k/5d0), k=1, nz)]
  capacity = specific_heat*rho
  e = capacity*t
  p = e/1.5d0
  call ok(pretilt_create(solver))
  call ok(pretilt_set_grid(solver, pretilt_grid(nx=1, ny=1, nz=nz, dx=4d6, dy=4d6, dz=4d6)))
  call ok(pretilt_bind(solver, PRETILT_TEMPERATURE, 0, pretilt_array_of(t)))
  call ok(pretilt_bind(solver, PRETILT_PRESSURE, 0, pretilt_array_of(p)))
  call ok(pretilt_bind(solver, PRETILT_DENSITY, 0, pretilt_array_of(rho)))
  call ok(pretilt_bind(solver, PRETILT_HEAT_CAPACITY, 0, pretilt_array_of(capacity)))
  call ok(pretilt_bind(solver, PRETILT_HEATING, 0, pretilt_array_of(by_capacity)))
  call ok(pretilt_measure_stable_step(solver, limit))
  call ok(pretilt_compute_mean_heating(solver, 3*limit))

  call ok(pretilt_bind(solver, PRETILT_HEAT_CAPACITY, 0))
  call ok(pretilt_bind(solver, PRETILT_ENERGY, 0, pretilt_array_of(e)))
  call ok(pretilt_bind(solver, PRETILT_HEATING, 0, pretilt_array_of(by_function)))
  call ok(pretilt_set_equation_of_state(solver, c_funloc(equation_of_state), c_null_ptr))
  call ok(pretilt_compute_mean_heating(solver, 3*limit))
  call ok(pretilt_get_number(solver, "inner_steps", inner_steps))
  call advance_and_restore()
  call pretilt_destroy(solver)
  if (inner_steps < 2) error stop "the step is not long"
  if (.not. norm2(by_function - by_capacity) < 1d-3*norm2(by_capacity)) error stop "they differ"

contains

  subroutine advance_and_restore()
    character(40) :: path = "time_step.memory"
    real(c_double) :: step
    integer :: unit
    call ok(pretilt_bind(solver, PRETILT_HEATING, 0, pretilt_array_of(advancing)))
    call ok(pretilt_advance(solver, limit))
    call ok(pretilt_set_step_taken(solver, limit/2))
    call ok(pretilt_save_memory(solver, path))
    call ok(pretilt_restore_memory(solver))
    call ok(pretilt_get_number(solver, "usual_step", step))
    if (step > 0) error stop "it has not forgotten"
    call ok(pretilt_restore_memory(solver, path))
    call ok(pretilt_get_number(solver, "usual_step", step))
    if (abs(step/limit - 0.5d0) > 1d-12) error stop "it has not remembered"
    open (newunit=unit, file=path)
    close (unit, status="delete")
  end subroutine

  subroutine ok(status)
    integer, intent(in) :: status
    if (status /= PRETILT_OK) error stop pretilt_message(solver)
  end subroutine
end program
