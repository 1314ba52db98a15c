"""Every use of Snakemake's private interfaces. tests/workflow/test_snakemake_internals.py tries each of them.

Snakemake decides what to run from dates and from its hidden folder, and has no public way to let a workflow decide
instead. Its hooks run neither in an idle run nor in a module, and `--delete-all-output` has none.
"""

import inspect
import time
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, Protocol

from snakemake import __version__
from snakemake.exceptions import WorkflowError

from tiebout.engine.provenance import Cause


class Supervisor(Protocol):
    """What takes over from Snakemake. A job is known by the path of its first output."""

    def owns(self, path: str) -> bool:
        """Whether the job is tiebout's, and not that of a workflow which imports it."""

    def cause_to_run(self, path: str) -> Cause | None:
        """Why the job must run whatever its parents do, or None."""

    def job_finished(self, path: str) -> None:
        """Told of each job that ends well."""

    def is_needless(self, path: str) -> bool:
        """Asked of a job that is about to start, unless the user forced it."""

    def refuse_touch(self) -> None:
        """Raise the error for --touch."""

    def run_starts(self, *, jobs_are_local: bool) -> None:
        """Told before the first job, if there is one."""

    def run_ended(self, paths: list[str], *, ran_jobs: bool) -> None:
        """`paths` are those of every job that the targets need, whether or not it ran."""

    def delete_the_rest(self, paths: list[str], *, dry_run: bool) -> None:
        """Told after --delete-all-output has removed the outputs of the jobs at `paths`."""


def private(owner: Any, dotted: str) -> Any:
    """Read a private attribute, or say that this Snakemake no longer has it."""
    value = owner
    for name in dotted.split("."):
        if not hasattr(value, name):
            raise WorkflowError(
                f"tiebout does not work with Snakemake {__version__}, which no longer has '{dotted}'. "
                "Upgrade tiebout, or run: pip install 'snakemake==9.27.*'"
            )
        value = getattr(value, name)
    return value


def _replace(owner: Any, name: str, value: Any) -> None:
    private(owner, name)
    setattr(owner, name, value)


def _around(owner: Any, name: str) -> Callable[[Callable[..., Any]], None]:
    """A decorator that puts a function in a method's place. It is given the method, and then the arguments."""
    method = private(owner, name)

    def install(function: Callable[..., Any]) -> None:
        setattr(owner, name, wraps(method)(lambda *args, **kwargs: function(method, *args, **kwargs)))

    return install


def is_main_process(workflow: Any) -> bool:
    """False in the Snakemake that a cluster starts for one job."""
    return private(workflow, "is_main_process")


def shares_files(workflow: Any) -> bool:
    """Whether jobs read and write the results in place, and not through a storage provider."""
    uses = {use.name for use in private(workflow, "storage_settings.shared_fs_usage")}
    return "INPUT_OUTPUT" in uses and private(workflow, "storage_settings.default_storage_provider") is None


def deployment_methods(workflow: Any) -> set[str]:
    """Such as {'CONDA'}."""
    return {method.name for method in private(workflow, "deployment_settings.deployment_method")}


def describe(rule: Any, about: str) -> None:
    """Give one of `rules` the words that `--list-rules` shows. A rule's own docstring cannot come from a variable."""
    _replace(private(rule, "rule"), "docstring", about)


def before_script(rule: Any, attempt: Callable[..., bool]) -> None:
    """Let `attempt` do a job of one of `rules`. Its script, which takes a new Python, runs only if that declines.

    It is given the job's output, params, wildcards, threads, resources and log.
    """

    @_around(private(rule, "rule"), "run_func")
    def run(script: Callable[..., None], *args: Any) -> None:
        job, start = inspect.signature(script).bind(*args).arguments, time.perf_counter()
        if not attempt(*(job[name] for name in ("output", "params", "wildcards", "threads", "resources", "log"))):
            script(*args)
        elif job["bench_record"]:
            _replace(job["bench_record"], "running_time", time.perf_counter() - start)


def supervise(workflow: Any, supervisor: Supervisor) -> None:
    """Let the supervisor decide which of its jobs run, and see each run begin and end."""

    def paths_in_dag() -> list[str]:
        return [path for path in map(_path_of, private(workflow, "dag.jobs")) if supervisor.owns(path)]

    @_around(workflow, "_prepare_dag")
    def prepare_dag(method: Callable[..., None], *args: Any, **kwargs: Any) -> None:
        method(*args, **kwargs)
        _give_reasons(private(workflow, "dag"), supervisor)

    @_around(workflow, "execute")
    def execute(method: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        plugin = inspect.signature(method).bind(*args, **kwargs).arguments.get("executor_plugin")
        executor = private(plugin, "common_settings")
        if executor.touch_exec:
            supervisor.refuse_touch()
        if executor.dryrun_exec:
            return method(*args, **kwargs)
        if not executor.non_local_exec:
            # The limit's timer holds up the end of a run, and no option sets it below a second.
            _replace(private(workflow, "scheduling_settings"), "max_jobs_per_timespan", None)

        @_around(workflow, "_onstart")
        def onstart(importers_hook: Callable[..., None], log: Any) -> None:
            supervisor.run_starts(jobs_are_local=not executor.non_local_exec)
            _skip_needless_jobs(private(workflow, "dag"), supervisor)
            importers_hook(log)

        outcome = method(*args, **kwargs)
        supervisor.run_ended(paths_in_dag(), ran_jobs=any(private(workflow, "dag.finished_jobs")))
        return outcome

    @_around(workflow, "delete_output")
    def delete_output(method: Callable[..., None], only_temp: bool = False, dryrun: bool = False) -> None:
        method(only_temp=only_temp, dryrun=dryrun)
        if not only_temp:
            supervisor.delete_the_rest(paths_in_dag(), dry_run=dryrun)


def _path_of(job: Any) -> str:
    """A group of jobs has no path of its own."""
    return "" if private(job, "is_group")() or not job.output else str(job.output[0])


def _give_reasons(dag: Any, supervisor: Supervisor) -> None:
    """Snakemake runs a job whose reason is true, and prints that reason. Other workflows' jobs keep their own."""
    snakemakes_reason = private(dag, "reason")
    explained_reason = _explained_reason_class()

    @cache
    def reason(job: Any) -> Any:
        path = _path_of(job)
        return explained_reason(supervisor.cause_to_run(path)) if supervisor.owns(path) else snakemakes_reason(job)

    _replace(dag, "reason", reason)


def _explained_reason_class() -> type:
    from snakemake import jobs

    base: Any = private(jobs, "Reason")

    def never(name: str, value: Callable[[], Any]) -> property:
        private(base(), name)
        return property(lambda self: value(), lambda self, ignored: None)

    class ExplainedReason(base):
        """A job runs for our cause, or because it is forced or a parent runs. Dates and `.snakemake` play no part."""

        updated_input = never("updated_input", set)
        input_changed = never("input_changed", bool)
        code_changed = never("code_changed", bool)
        params_changed = never("params_changed", bool)
        software_stack_changed = never("software_stack_changed", bool)
        no_metadata = never("no_metadata", bool)
        outdated_metadata = never("outdated_metadata", bool)

        def __init__(self, cause: Cause | None) -> None:
            super().__init__()
            self.cause = cause

        def clear(self) -> None:
            super().clear()
            self.cause = None

        def __bool__(self) -> bool:
            return super().__bool__() or (self.cause is not None and not self.finished)

        def __str__(self) -> str:
            return self.cause.text if self.cause and not self.forced else super().__str__()

        def get_names(self) -> Any:
            return [self.cause.kind] if self.cause and not self.forced else super().get_names()

    return ExplainedReason


def _skip_needless_jobs(dag: Any, supervisor: Supervisor) -> None:
    """When a job ends, count as finished any that waited only for it, if it wrote the same bytes as before."""
    finish, register_running = private(dag, "finish"), private(dag, "register_running")

    def is_forced(job: Any) -> bool:
        return job.rule in private(dag, "forcerules") or not private(dag, "forcefiles").isdisjoint(job.output)

    examined: set[Any] = set()

    async def finish_and_skip(job: Any, **options: Any) -> Any:
        for path in map(_path_of, job if job.is_group() else [job]):
            if supervisor.owns(path):
                supervisor.job_finished(path)
        outcome = await finish(job, **options)
        while unexamined := set(dag.ready_jobs) - examined:
            examined.update(unexamined)
            for ready in unexamined:
                path = _path_of(ready)
                if supervisor.owns(path) and not is_forced(ready) and supervisor.is_needless(path):
                    register_running({ready})
                    await finish(ready, **options)
                    _replace(dag, "_len", len(dag) - 1)  # the total of Snakemake's progress
        return outcome

    _replace(dag, "finish", finish_and_skip)
