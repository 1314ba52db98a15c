# Any scheduler that takes a script from a command. This command is for PBS; replace it with your site's.
executor: cluster-generic
cluster-generic-submit-cmd: "qsub -V -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime={resources.runtime}:00"
cluster-generic-cancel-cmd: qdel
# Without a status command, a job that the scheduler kills is awaited for ever. It gets the job's id, and prints
# running, success or failed. This one knows SLURM and PBS, and stops the run if neither answers for a minute. A job that
# the scheduler has forgotten counts as a success, and Snakemake then fails it if it left no output.
cluster-generic-status-cmd: |-
  ask() {
    if command -v squeue >/dev/null; then squeue --noheader --states=all --format=%T --jobs="$1" 2>&1; fi
    if command -v qstat >/dev/null; then
      qstat -f "$1" 2>&1 | grep -qi 'has finished' && qstat -x -f "$1" 2>&1 || qstat -f "$1" 2>&1
    fi
  }
  status() {
    id="$(echo "$1" | sed 's/^Submitted batch job //; s/;.*//')"
    for attempt in 1 2 3 4 5 6; do
      said="$(ask "$id")"
      state="$(echo "$said" | sed -n 's/^ *job_state = //p; /^[A-Z_]*$/p' | head -n 1)"
      case "$state" in
        COMPLETED) echo success; return ;;
        FAILED | CANCELLED | TIMEOUT | OUT_OF_MEMORY | NODE_FAIL | BOOT_FAIL | DEADLINE | PREEMPTED) echo failed; return ;;
        C | F) echo "$said" | grep -qi 'exit_status = 0$' && echo success || echo failed; return ;;
        ?*) echo running; return ;;
      esac
      if echo "$said" | grep -qiE 'invalid job id|unknown job|has finished|job_history_enable'; then echo success; return; fi
      [ "$attempt" = 6 ] || sleep 12
    done
    echo "Neither squeue nor qstat gives the state of job $id. Give this profile a cluster-generic-status-cmd for your scheduler. $said" >&2
    return 1
  }
  status
jobs: 100
local-cores: 1
latency-wait: 60
retries: 1 # a second attempt gets twice the memory and time
