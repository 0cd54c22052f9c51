! A model of an ideal gas, whose base is then found again from its pressure and entropy.
program first_model
  use pretilt
  implicit none
  real(c_double), parameter :: gas_constant = 8.314463d7/1.3d0
  type(c_ptr) :: solver
  type(pretilt_model) :: model
  type(pretilt_gas) :: gas
  type(pretilt_gas_table) :: table
  real(c_double), pointer :: pressures(:), densities(:)
  real(c_double), target :: pressure, entropy, density, temperature

  if (model%struct_size /= c_sizeof(model) .or. gas%struct_size /= c_sizeof(gas) .or. &
      table%struct_size /= c_sizeof(table)) error stop "sizes"
  call ok(pretilt_create(solver))
  call ok(pretilt_set_options(solver, '{"ideal_gas": {"gamma": 1.2, "molecular_weight": 1.3}, '// &
                              '"opacity_law": {"opacity": 1}}'))
  model = pretilt_model(teff=6000, log_g=4, depth=3)
  call ok(pretilt_make_model(solver, model))
  call c_f_pointer(model%pressure, pressures, [model%layers])
  call c_f_pointer(model%density, densities, [model%layers])
  pressure = pressures(1)
  entropy = model%base_entropy
  gas = pretilt_gas(count=1, given=PRETILT_GAS_PRESSURE + PRETILT_GAS_ENTROPY, pressure=c_loc(pressure), &
                    entropy=c_loc(entropy), density=c_loc(density), temperature=c_loc(temperature))
  call ok(pretilt_evaluate_gas(solver, gas))
  if (abs(density/densities(1) - 1) > 1d-6) error stop "the density"
  if (abs(gas_constant*density*temperature/pressure - 1) > 1d-5) error stop "the gas law"
  call pretilt_destroy(solver)

contains

  subroutine ok(status)
    integer, intent(in) :: status
    if (status /= PRETILT_OK) error stop pretilt_message(solver)
  end subroutine
end program
