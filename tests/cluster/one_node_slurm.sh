#!/usr/bin/env bash
# Run a command beside a disposable one-node SLURM. Start it with `unshare --net --mount`, so that the cluster sees
# only loopback and the machine's own /etc/slurm is untouched.
set -euo pipefail

state=$(mktemp -d)
daemons=()
finish() {
  for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
    kill "${daemons[i]}" 2>/dev/null && wait "${daemons[i]}" 2>/dev/null || true
  done
  rm -rf "$state"
}
trap finish EXIT

start() {
  "$@" >"$state/$1.log" 2>&1 &
  daemons+=($!)
}

await() {
  for _ in {1..60}; do
    "$@" && return
    sleep 0.5
  done
  echo "SLURM did not start." >&2
  tail -n 20 "$state"/*.log >&2
  exit 1
}

node_is_idle() { [[ $(timeout 2 sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }

# Name resolution ignores a host whose only address is 127.0.0.1.
ip link set lo up
ip address add 127.0.0.2/8 dev lo

chmod 755 "$state"
mkdir "$state"/{config,controller,node}
mount --bind "$state/config" /etc/slurm
node=$(hostname --short)
printf '%s\n' \
  ClusterName=tiebout "SlurmctldHost=$node(127.0.0.1)" SlurmUser=root \
  CommunicationParameters=NoCtldInAddrAny,NoInAddrAny "AuthInfo=socket=$state/auth" \
  "StateSaveLocation=$state/controller" "SlurmctldPidFile=$state/controller.pid" \
  "SlurmdSpoolDir=$state/node" "SlurmdPidFile=$state/node.pid" SlurmdParameters=config_overrides \
  ProctrackType=proctrack/linuxproc TaskPlugin=task/none MpiDefault=none \
  SelectType=select/cons_tres SelectTypeParameters=CR_CPU_Memory \
  SchedulerParameters=batch_sched_delay=0,sched_interval=1 MinJobAge=3600 ReturnToService=2 \
  "NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=6000" \
  "PartitionName=only Nodes=$node Default=YES State=UP" >/etc/slurm/slurm.conf

mungekey --create --keyfile="$state/key"
start munged --foreground --key-file="$state/key" --socket="$state/auth" --pid-file="$state/auth.pid" --seed-file="$state/seed"
await test -S "$state/auth"
start slurmctld -D
start slurmd -D
await node_is_idle

"$@"
