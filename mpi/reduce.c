//go:build mpi

#include <math.h>
#include "reduce.h"

// combine gives the same bits whichever operand comes first, as every process must
// reach the same result.
static void combine(void *in, void *inout, int *messages, MPI_Datatype *type) {
	const double *a = in;
	double *b = inout;
	int end = 2 + (int)b[0], sums = 2 + (int)b[1];
	for (int i = 2; i < end; i++) {
		if (i >= sums) {
			b[i] += a[i];
		} else if (isnan(a[i]) || a[i] > b[i] || (a[i] == b[i] && signbit(b[i]))) {
			b[i] = a[i];
		}
	}
}

int nlcg_open(nlcg_link *link) {
	int started, threads, err;
	MPI_Initialized(&started);
	link->owns_mpi = !started;
	// Goroutines move between threads, but make one call at a time.
	if (!started && (err = MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threads))) return err;
	if ((err = MPI_Comm_dup(MPI_COMM_WORLD, &link->comm))) return err;
	MPI_Comm_set_errhandler(link->comm, MPI_ERRORS_RETURN);
	MPI_Comm_rank(link->comm, &link->rank);
	MPI_Comm_size(link->comm, &link->size);
	return MPI_Op_create(combine, 1, &link->mixed);
}

int nlcg_close(nlcg_link *link) {
	MPI_Op_free(&link->mixed);
	int err = MPI_Comm_free(&link->comm);
	return err || !link->owns_mpi ? err : MPI_Finalize();
}

int nlcg_sum(nlcg_link *link, double *values, int count) {
	return MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, link->comm);
}

// The message goes as one element, so that MPI never splits it from its header.
int nlcg_mixed(nlcg_link *link, double *message) {
	MPI_Datatype whole;
	int err = MPI_Type_contiguous(2 + (int)message[0], MPI_DOUBLE, &whole);
	if (err) return err;
	if (!(err = MPI_Type_commit(&whole))) err = MPI_Allreduce(MPI_IN_PLACE, message, 1, whole, link->mixed, link->comm);
	MPI_Type_free(&whole);
	return err;
}
