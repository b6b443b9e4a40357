// A number goes to another rank and back a million times, through bare MPI.
#define OMPI_SKIP_MPICXX
#include <mpi.h>

#include <cstdio>

int main() {
  constexpr long kTrips = 1'000'000;
  MPI_Init(nullptr, nullptr);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  long number = 0;
  for (long trip = 0; trip < kTrips; ++trip) {
    if (rank == 0) MPI_Send(&number, 1, MPI_LONG, 1, 0, MPI_COMM_WORLD);
    MPI_Recv(&number, 1, MPI_LONG, 1 - rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (rank == 1) MPI_Send(&++number, 1, MPI_LONG, 0, 0, MPI_COMM_WORLD);
  }
  if (rank == 0) std::printf("%ld\n", number);
  MPI_Finalize();
}
