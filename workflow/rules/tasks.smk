# The library plans what each job reads and computes. A rule finds its job's task by the path of its first output.
from dataclasses import replace

from snakemake.exceptions import MissingRuleException
from snakemake.io import apply_wildcards


def compilations(task):
    """The tasks that put in the cache the compiled code which this one loads."""
    if task.kind == "compiled":
        return []
    modules = {name: f"tiebout.models.{name}.kernels" for name in compiled_packages(task.function, tuple(task.modules))}
    return [
        Task("tiebout.compiled.compile_kernels", "compiled", name, f"logs/compiled/{name}.json", settings={"module": module}, modules=[module])
        for name, module in modules.items()
    ]


def path_of(task):
    return str(RUN.results / task.output)


TASKS = {path_of(item): item for task in with_ancestors(RUN.targets) for item in (*compilations(task), task)}


def task_for(rule_name, wildcards):
    path = str(apply_wildcards(workflow.get_rule(rule_name).output[0], wildcards))
    if path not in TASKS:
        raise WorkflowError(f"No study of this run asks for {path}.")
    return TASKS[path]


def reads(rule_name):
    def files(wildcards):
        task = task_for(rule_name, wildcards)
        return [*map(path_of, [*compilations(task), *task.parents()]), *map(str, task.files)]

    return files


def job(rule_name):
    """A rule's parameters. It reruns when its slice of the settings, or the code that it runs, changes."""

    def settings(wildcards):
        task = task_for(rule_name, wildcards)
        return task_as_json(replace(task, context={}, files=[])) + code_hash(task.function, tuple(task.modules))

    # Asking for `output` keeps a parameter from rerunning the rule.
    return {"settings": settings, "task": lambda wildcards, output: task_as_json(task_for(rule_name, wildcards)), "results": lambda wildcards, output: RESULTS}
