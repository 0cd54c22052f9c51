# Include this in a run's local.make, with PRETILT_DIR set to where pretilt is installed.
PRETILT_LIBRARIES ?= $(firstword $(wildcard $(PRETILT_DIR)/lib64) $(PRETILT_DIR)/lib)
PRETILT_MODULES := $(PRETILT_DIR)/include/pretilt/fortran
# AMRVAC 4.0 moved its equation of state into a module of its own.
PRETILT_FLAGS := -DPRETILT_NDIM=$(NDIM) \
  $(if $(wildcard $(AMRVAC_DIR)/src/eos/mod_eos.t),-DPRETILT_HAS_MOD_EOS)

LIB_DIRS += $(PRETILT_LIBRARIES)
LIBS += pretilt_io pretilt_mpi pretilt
amrvac: F90FLAGS += -Wl,-rpath,$(PRETILT_LIBRARIES)

# From their sources, as compiled modules suit one compiler only.
amrvac: mod_pretilt.o pretilt.o pretilt_c.o
mod_usr.o: mod_pretilt.o
pretilt.o: pretilt_c.o
pretilt.o pretilt_c.o: %.o: $(PRETILT_MODULES)/%.f90
	$(F90) $(F90FLAGS) -c $< -o $@
mod_pretilt.o: $(PRETILT_DIR)/share/pretilt/amrvac/mod_pretilt.F90 pretilt.o $(LIB_AMRVAC)
	$(F90) $(F90FLAGS) $(PRETILT_FLAGS) -c $< -o $@ $(addprefix -I,$(INC_DIRS))
