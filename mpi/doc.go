// Package mpi runs the solver on many processes, through Open MPI.
//
// It is empty unless built with -tags mpi, which needs cgo, pkg-config and the
// library's headers (libopenmpi-dev on Debian).
//
// To split the variables, set a Comm as cg.Settings.Reducer; examples/sharded does.
// To split the data while every process holds all the variables, use Comm.Sum.
package mpi
