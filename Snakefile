# tiebout: residential sorting models, one cached rule for each stage. See README.md.
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(str(workflow.current_basedir))  # this folder, even when another workflow imports it as a module


configfile: f"{ROOT}/config/config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"  # the run's studies, and what all the rules share
include: "workflow/rules/inputs.smk"  # retrieve or simulate tables, and check them
include: "workflow/rules/housing.smk"  # income quantiles, prices and housing demand
include: "workflow/rules/designs.smk"  # borders, changes over time and outside instruments
include: "workflow/rules/hedonic.smk"  # the hedonic benchmark
include: "workflow/rules/vertical.smk"  # the vertical model's estimators, and welfare
include: "workflow/rules/voting.smk"  # majority rule
include: "workflow/rules/horizontal.smk"  # the partition of preference space
include: "workflow/rules/logit.smk"  # logit sorting
include: "workflow/rules/mwtp.smk"  # hedonic MWTP functions
include: "workflow/rules/sensitivity.smk"  # any model's anchor, robustness checks and checks for an omitted amenity
include: "workflow/rules/monte_carlo.smk"  # Monte Carlo studies, in batches
include: "workflow/rules/papers.smk"  # a folder for each paper, which is also a target by its name
include: "workflow/rules/report.smk"  # tables, figures, scorecard and report


onsuccess:
    SUPERVISOR.finish()


onerror:
    SUPERVISOR.clean_up()


rule all:
    """The report, and the CSV files at the top of each study's results."""
    default_target: True
    input:
        [SUPERVISOR.path_of(task) for task in RUN.targets],
