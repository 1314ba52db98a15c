# The one rule that every stage's rule is a copy of. The library plans what each job reads and computes, and a job
# finds its task by the path of its first output.
import re
from functools import partial


def stage(name, about, output, *, mem_mb, runtime, threads=1, local=False, filler=False, other_outputs={}):
    """Define the rule `name`. A `local` rule is too small to be worth sending to a cluster.

    A `filler` is short and little waits for it, so it starts last and keeps the cores busy at the end of a run.
    Each asks for about twice the memory, and several times the minutes, that the default run's manifest records.
    Either may be a number, or `grows(...)`.
    """
    wildcards = re.findall(r"\{\w+\}", output)
    folder = STUDY if "{study}" in wildcards else RESULTS
    job_name = "-".join(wildcard for wildcard in wildcards if wildcard != "{study}")
    log = f"{folder}/logs/{name}/{job_name}".removesuffix("/")

    def path(wildcards):
        return output.format(**wildcards)

    rule:
        name:
            name
        input:
            lambda wildcards: SUPERVISOR.inputs(path(wildcards), with_compilations=is_main_process(workflow)),
        output:
            output,
            **other_outputs,
        params:
            request=lambda wildcards, output: SUPERVISOR.request(output[0]),
        log:
            f"{log}.log",
        benchmark:
            f"{log}.tsv"
        threads: threads
        priority: 0 if filler else 1
        resources:
            mem_mb=mem_mb if callable(mem_mb) else grows(mem_mb),
            runtime=runtime if callable(runtime) else grows(runtime),
        localrule: local
        conda:
            "../../envs/environment.yaml"
        script:
            "../../scripts/stage.py"

    describe(getattr(rules, name), about)
    before_script(getattr(rules, name), partial(in_warm_process, name))


def grows(base, per_megabyte=0):
    """A resource that grows with the input tables, and with each attempt."""

    def amount(wildcards, attempt):
        extra = per_megabyte * input_megabytes(wildcards.study) if per_megabyte else 0
        return int(attempt * (base + extra))

    return amount


def input_megabytes(study):
    """The size of a user's tables as text. Parquet and Excel files are compressed about fourfold."""
    paths = {path for task in RUN.plans[study].data() for path in task.files if path.exists()}
    return sum(path.stat().st_size * (4 if path.suffix in (".parquet", ".xlsx") else 1) for path in paths) / 1e6
