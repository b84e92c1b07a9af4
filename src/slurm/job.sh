#!/bin/sh
# One task of a quantloop job array. Its arguments are the program, the kind of work, and the
# folder that holds the orders.
task=$3/$SLURM_ARRAY_TASK_ID
exec "$1" worker "$2" "$task.order" --jobs "${SLURM_CPUS_ON_NODE:-1}" >>"$task.log" 2>&1
