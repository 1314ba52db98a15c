# Each rule asks for about twice the memory, and several times the run time, that docs/benchmarks.md records.


def input_megabytes(wildcards):
    """The size of a user's tables as text. Parquet and Excel files are compressed about fourfold."""
    plan = RUN.plans[wildcards.study]
    paths = {path for task in plan.data() for path in task.files}
    return sum(path.stat().st_size * (4 if path.suffix in (".parquet", ".xlsx") else 1) for path in paths) / 1e6


def scaled(base, per_megabyte=0):
    """A resource that grows with the input tables, and with each attempt."""
    return lambda wildcards, attempt: int(attempt * (base + (per_megabyte and per_megabyte * input_megabytes(wildcards))))
