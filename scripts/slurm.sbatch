#!/bin/bash
# A fine chart on a Slurm cluster. From the project's folder: sbatch scripts/slurm.sbatch
#
# If the job meets its time limit, submit it again: the same command resumes, on any number of
# nodes. Only rank 0 touches the output folder, so it must outlive the job, but need not be fast.
#
#SBATCH --job-name=feigen
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --mem=4G
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# One rank on each node, with a thread on each of its cores.
export OMP_NUM_THREADS=$SLURM_CPUS_PER_TASK

# Load the MPI that feigen-mpi was built with here. If srun cannot start that MPI's ranks, use
# `mpirun --bind-to none` in its place.
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" --kill-on-bad-exit=1 \
    build/feigen-mpi period rossler --sweep a=0.1:0.4:4000 --sweep c=2:12:4000 \
    -o results/rossler-chart.h5
