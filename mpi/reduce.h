#include <mpi.h>

// A link is a private communicator, with an operation that takes maxima and sums at once.
typedef struct {
	MPI_Comm comm;
	MPI_Op mixed;
	int rank, size, owns_mpi;
} nlcg_link;

int nlcg_open(nlcg_link *link);
int nlcg_close(nlcg_link *link);
int nlcg_sum(nlcg_link *link, double *values, int count);

// The message is the number of values, the number of maxima, and then the values.
int nlcg_mixed(nlcg_link *link, double *message);
