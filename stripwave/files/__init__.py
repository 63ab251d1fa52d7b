"""What goes in and out: case files, units, HDF5 and Touchstone."""
