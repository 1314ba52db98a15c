"""The command line: tiebout init, check and run."""

import argparse
import fcntl
import json
import os
import shutil
import sys
from pathlib import Path

from tiebout.errors import InputError, TieboutError
from tiebout.study.checkup import check_file


def workflow_root() -> Path:
    """The wheel carries the workflow; in a checkout it is two folders up."""
    package = Path(__file__).resolve().parent
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parent.parent


def init(arguments: argparse.Namespace) -> int:
    folder, files = arguments.folder, sorted((workflow_root() / "resources" / "starter").iterdir())
    if taken := [file.name for file in files if (folder / file.name).exists()]:
        raise InputError(f"{folder} already holds {', '.join(taken)}. Nothing was written; choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copyfile(file, folder / file.name)
    print(f"Wrote a small simulated study. Run it with:\n\n    tiebout run {folder / 'study.yaml'} --cores 2")
    return 0


def check(arguments: argparse.Namespace) -> int:

    checkup = check_file(arguments.study)
    for note in checkup.notes:
        print(f"Note: {note}")
    if checkup.problems:
        raise InputError(*checkup.problems)
    print("No problems. " + ", ".join(f"{table}: {count:,} rows" for table, count in checkup.rows.items()))
    for model, obstacle in checkup.obstacles.items():
        print(f"  {model:<12} {'supported' if obstacle is None else 'not supported: ' + obstacle}")
    return 0


def run(arguments: argparse.Namespace) -> int:
    """Becomes Snakemake, so that signals and the exit code are its own."""
    study, results = Path(arguments.study), arguments.results.resolve()
    results.mkdir(parents=True, exist_ok=True)
    # Snakemake's own lock outlives a killed run. This one is held exactly as long as the process lives.
    lock = os.open(results / ".lock", os.O_CREAT | os.O_WRONLY)
    os.set_inheritable(lock, True)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            f"Another run is writing to {results}. Wait for it, or choose another folder with --results."
        ) from None
    except OSError:
        print("This file system has no locks: do not start a second run with the same results.", file=sys.stderr)
    settings = {
        "study": str(study.resolve()) if study.is_file() else str(study),
        "results": results.name,
        "scale": arguments.scale,
    }
    command = [sys.executable, "-m", "snakemake", *arguments.rest, "--snakefile", str(workflow_root() / "Snakefile")]
    # Snakemake remembers each output's settings in its working folder, so that folder must follow the results.
    command += ["--directory", str(results.parent), "--cores", arguments.cores, "--nolock", "--rerun-incomplete"]
    if arguments.profile:
        shipped = workflow_root() / "workflow" / "profiles" / arguments.profile
        command += ["--profile", str(shipped if shipped.is_dir() else Path(arguments.profile).resolve())]
    os.execv(
        sys.executable,
        [
            *command,
            "--config",
            *(
                f"{key}={json.dumps([value] if key == 'study' else value, ensure_ascii=False)}"
                for key, value in settings.items()
            ),
        ],
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tiebout", description="Estimate what local public goods are worth from where people live."
    )
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("init", help="write a small study that runs as it is")
    command.add_argument("folder", type=Path)
    command.set_defaults(action=init)
    command = commands.add_parser("check", help="list a study's problems, and the models that its data support")
    command.add_argument("study", type=Path)
    command.set_defaults(action=check)
    command = commands.add_parser(
        "run", help="run a study", epilog="Anything after -- goes to Snakemake, as in: -- --dry-run"
    )
    command.add_argument("study", help="a study file, or the name of a shipped study")
    command.add_argument("--cores", default="all", help="how many to use (default: all)")
    command.add_argument("--results", type=Path, default=Path("results"), help="where to write (default: results)")
    command.add_argument(
        "--scale", choices=["quick", "paper"], default="quick", help="paper uses more draws and replicates"
    )
    command.add_argument("--profile", help="slurm, cluster, or the folder of a Snakemake profile")
    command.set_defaults(action=run)
    return parser


def main(words: list[str] | None = None) -> int:
    words = sys.argv[1:] if words is None else words
    split = words.index("--") if "--" in words else len(words)
    arguments = _parser().parse_args(words[:split], argparse.Namespace(rest=words[split + 1 :]))
    try:
        return arguments.action(arguments)
    except (TieboutError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
