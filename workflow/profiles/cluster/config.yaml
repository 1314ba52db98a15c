# Any scheduler that takes a script from a command. This command is for PBS; replace it with your site's.
executor: cluster-generic
cluster-generic-submit-cmd: "qsub -V -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime={resources.runtime}:00"
cluster-generic-cancel-cmd: qdel
# Without a status command, a job that the scheduler kills is awaited for ever. It gets the job's id, and prints
# running, success or failed. This one knows SLURM and PBS. A job that has left the queue counts as a success, and
# Snakemake then fails it if its output is missing.
cluster-generic-status-cmd: |-
  status() {
    set -- "$(echo "$1" | sed 's/^Submitted batch job //; s/;.*//')"
    if command -v squeue >/dev/null; then
      set -- "$(squeue --noheader --states=all --format=%T --jobs="$1" 2>&1)"
    elif command -v qstat >/dev/null; then
      set -- "$(qstat -f "$1" 2>&1 | grep -iE 'job_state|exit_status|unknown job|has finished' | xargs)"
    else
      echo "Give this profile a cluster-generic-status-cmd for your scheduler." >&2
      return 1
    fi
    case "$1" in
      COMPLETED | *"Invalid job id"* | *"Unknown Job"* | *"has finished"* | *"= "[CF]" "?"xit_status = 0") echo success ;;
      FAILED | CANCELLED* | TIMEOUT | OUT_OF_MEMORY | NODE_FAIL | BOOT_FAIL | DEADLINE | PREEMPTED) echo failed ;;
      *"job_state = "[CF]*) echo failed ;;
      *) echo running ;;
    esac
  }
  status
jobs: 100
local-cores: 1
latency-wait: 60
retries: 1 # a second attempt gets twice the memory and time
