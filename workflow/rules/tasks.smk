# The library plans what each job reads and computes. A rule finds its job's task by the path of its first output.
from functools import cache

from freshness import current_receipts
from snakemake.io import apply_wildcards
from tidying import tidy
from tiebout import warm
from tiebout.receipts import read_receipt, receipt_path
from tiebout.report.terminal import closing_words
from tiebout.tasks import task_as_json, with_ancestors


def path_of(task):
    return str(RUN.results / task.output)


TASKS = {path_of(item): item for task in with_ancestors(RUN.targets) for item in (*MEMO.compilations(task), task)}
REPORT = RUN.targets[0]


@cache
def current():
    """Receipts alone decide what runs again. Snakemake's own triggers rest on dates and on its hidden folder."""
    workflow.dag_settings.rerun_triggers = frozenset()
    if workflow.scheduling_settings and not workflow.non_local_exec:
        workflow.scheduling_settings.max_jobs_per_timespan = None  # its timer holds up the end of a run by a second
    with plain_errors():
        receipts = current_receipts(TASKS.values(), RUN.results, MEMO)
    MEMO.save()
    return receipts


def task_for(rule_name, wildcards):
    path = str(apply_wildcards(workflow.get_rule(rule_name).output[0], wildcards))
    if path not in TASKS:
        raise WorkflowError(f"No study of this run asks for {path}.")
    return TASKS[path]


def reads(rule_name):
    def files(wildcards):
        task = task_for(rule_name, wildcards)
        if workflow.is_main_process and task.output in current():
            # Copying can make an input newer than its output. Only a rerun that the user forces is passed on.
            dated = str if workflow.dag_settings.forcerun else ancient
            return [dated(path_of(parent)) for parent in task.parents()]
        if workflow.is_main_process:
            workflow.dag.forcefiles.add(path_of(task))
        return [path_of(parent) for parent in (*MEMO.compilations(task), *task.parents())]

    return files


def job(rule_name):
    return {
        "task": lambda wildcards: task_as_json(task_for(rule_name, wildcards)),
        "code": lambda wildcards: MEMO.code(task_for(rule_name, wildcards)),
        "results": lambda wildcards: RESULTS,
    }


def final_files(wildcards):
    """A failure that stands must end even an idle run with an error, so then the rule `all` runs."""
    if not workflow.is_main_process:
        return []
    if any(receipt.failure for receipt in current().values()):
        workflow.dag.forcerules.add(workflow.get_rule("all"))
    elif REPORT.output in current():
        EVENTS.send("finished", text=closing_words(RUN.results))
    return [path_of(task) for task in RUN.targets]


def report_download(name, received, size):
    EVENTS.send("download", name=name, received=received, size=size)


def prepare():
    """A user's tables are checked against the whole study before any job, even when they are cached."""
    if workflow.non_local_exec or workflow.deployment_settings.deployment_method:
        warm.shun()
    else:
        warm.start()
    from tiebout.study.checkup import check_study

    with plain_errors():
        for name, study in RUN.studies.items():
            if not study.source:
                check_study(study, RUN.folders[name], RUN.downloads, report_download if EVENTS.path else None)
        tidy(RUN.results, RUN.studies, TASKS.values(), current())
    EVENTS.send("started")


def conclude():
    """Give the findings if the run reached the report, and fail if anything could not be answered."""
    outputs = {str(path) for job in workflow.dag.jobs for path in job.output}
    receipts = [read_receipt(receipt_path(RUN.results, task.output)) for path, task in TASKS.items() if path in outputs]
    causes = list(dict.fromkeys(receipt.failure for receipt in receipts if receipt and receipt.failure))
    reported = path_of(REPORT) in outputs
    text = closing_words(RUN.results) if reported else "\n".join(f"Failed: {cause}" for cause in causes)
    EVENTS.send("finished", text=text)
    if not EVENTS.path:
        print(text, file=sys.stderr)
    if causes:
        raise WorkflowError("Not everything could be answered. The rest is finished.")
