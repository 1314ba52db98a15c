# SLURM. Rules carry their own threads, memory and run time; add your site's account and partition below.
executor: slurm
jobs: 100
local-cores: 1
latency-wait: 60
retries: 1 # a second attempt gets twice the memory and time
# default-resources: {slurm_account: MY_ACCOUNT, slurm_partition: MY_PARTITION}
# On a cluster without accounting (no sacct), add these two:
# slurm-status-command: squeue
# slurm-no-account: true
