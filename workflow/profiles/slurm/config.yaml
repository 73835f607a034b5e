# Needs `pip install snakemake-executor-plugin-slurm`. Add your slurm_account and slurm_partition below.
executor: slurm
jobs: 100
default-resources:
  mem_mb: 4000
  runtime: 10
