! The one call of libpretilt_io that takes a string. It has a module of its own, so that hosts
! which write no images need not link that library.
module pretilt_io
  use, intrinsic :: iso_c_binding
  use pretilt_c
  implicit none

contains

  integer function pretilt_output_write(output, path, step, time)
    type(c_ptr), intent(in) :: output
    character(*), intent(in) :: path
    integer(c_int64_t), intent(in) :: step
    real(c_double), intent(in) :: time
    pretilt_output_write = c_output_write(output, trim(path)//c_null_char, step, time)
  end function
end module
