# A Snakemake profile that runs each shard as a Slurm job. `./dev slurm` tests it.
#
#     pip install snakemake snakemake-executor-plugin-slurm
#     snakemake --snakefile workflow/Snakefile --configfile workflow/example.yaml --profile workflow/slurm
executor: slurm
# The most jobs that are queued or running at once.
jobs: 100
# One lost shard does not stop the others.
keep-going: true
# Calling the workflow again redoes a job that was running when Snakemake itself was killed.
rerun-incomplete: true
# The seconds that a shared file system may take to show a finished shard.
latency-wait: 60
# `squeue` needs no accounting database. Snakemake changes to `sacct` if it forgets jobs too soon.
slurm-status-command: squeue
# For each job. Add `slurm_account` and `slurm_partition` if your cluster asks for them.
default-resources:
  # In minutes.
  runtime: 60
  mem_mb: 2000
