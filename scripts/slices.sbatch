#!/usr/bin/env bash
#SBATCH --job-name=aspcount
#SBATCH --output=aspcount-%A-%a.log
#
# Counts one slice in each task of a Slurm job array. Give sbatch the resources, and this script the number of
# slices, a ground program and any options of aspcount:
#
#   sbatch --array=1-64 --cpus-per-task=4 --mem=16G slices.sbatch 64 ground.aspif
#   aspcount merge slice-*-of-64.json
#
# Submit it again after a failure or a time limit: the slices that have their file are skipped.
set -euo pipefail
slices=${1:?give the number of slices}
shift
# Not every cluster confines a task to its memory, and aspcount would take most of the node's.
if [[ -n ${SLURM_MEM_PER_NODE:-} && " $*" != *" --memory"* ]]; then
  set -- --memory "$((SLURM_MEM_PER_NODE * 3 / 4))M" "$@"
fi
exec aspcount --slice "${SLURM_ARRAY_TASK_ID:?submit this with --array}/$slices" --threads "${SLURM_CPUS_PER_TASK:-1}" "$@"
