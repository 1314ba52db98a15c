# Any scheduler that takes a script from a command. This command is for PBS; replace it with your site's.
executor: cluster-generic
cluster-generic-submit-cmd: "qsub -V -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime={resources.runtime}:00"
cluster-generic-cancel-cmd: qdel
jobs: 100
local-cores: 1
latency-wait: 60
retries: 1 # a second attempt gets twice the memory and time
