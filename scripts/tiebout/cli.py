"""The command line: tiebout init, check and run."""

import argparse
import sys
from pathlib import Path

from tiebout import __version__
from tiebout.engine.files import lists_note
from tiebout.engine.launcher import launch, snakemake_command, workflow_root
from tiebout.errors import InputError, TieboutError


def init(arguments: argparse.Namespace) -> int:
    """Write the starter study, or a paper's study file, into a folder, without overwriting anything."""
    from tiebout.study.schema import LINK, SCHEMA_FILE, study_schema

    folder = arguments.folder
    root = workflow_root()
    sources = {file.name: file for file in sorted((root / "resources" / "starter").iterdir())}
    if arguments.paper:
        sources = {"study.yaml": root / "config" / "original" / f"{arguments.paper}.yaml"}
    files = {name: file.read_bytes() for name, file in sources.items()}
    files["study.yaml"] = LINK.encode() + files["study.yaml"]
    files[SCHEMA_FILE] = study_schema().encode()
    taken = [name for name in files if name != SCHEMA_FILE and (folder / name).exists()]
    if taken:
        raise InputError(f"{folder} already holds {', '.join(taken)}. Nothing was written; choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        if not (folder / name).exists():
            (folder / name).write_bytes(content)
    if arguments.paper:
        done = "the paper's study file. Put the tables that it lists beside it, and run"
    else:
        done = "a small simulated study. Run"
    print(f"Wrote {done} it with:\n\n    tiebout run {folder / 'study.yaml'} --cores 2")
    return 0


def check(arguments: argparse.Namespace) -> int:
    """Print a study's notes and warnings, and the models that its data support. Raise if it has problems."""
    from tiebout.study.checkup import check_file  # here, so that `run` does not wait for pandas

    checkup = check_file(arguments.study)
    for note in checkup.notes:
        print(f"Note: {note}")
    for warning in checkup.warnings:
        print(f"Warning {warning}")
    messages = [*checkup.notes, *checkup.warnings, *checkup.problems]
    lists = lists_note(messages, arguments.study.with_name(f"{arguments.study.stem}.lists.txt"))
    if checkup.problems:
        raise TieboutError(f"{InputError(*checkup.problems)}{lists}")
    if lists:
        print(lists.strip())
    verdict = "It can run, but read the warnings. " if checkup.warnings else "No problems. "
    print(verdict + ", ".join(f"{table}: {count:,} rows" for table, count in checkup.rows.items()))
    others = [model for model, obstacle in checkup.obstacles.items() if not obstacle and model not in checkup.models]
    if not checkup.models:
        for model, obstacle in checkup.obstacles.items():
            print(f"  {model:<12} {'supported' if obstacle is None else 'not supported: ' + obstacle}")
    elif others:
        print(f"These tables could also serve: {', '.join(others)}.")
    return 0


def run(arguments: argparse.Namespace) -> int:
    """Run the Snakemake workflow on a study, and return its exit status."""
    results = arguments.results.resolve()
    command = snakemake_command(
        arguments.study, results, arguments.scale, arguments.cores, arguments.profile, arguments.rest
    )
    ended = launch(command, results, verbose=arguments.verbose)
    if ended.last_words:
        print(ended.last_words, file=sys.stderr)
    return ended.exit_code


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tiebout", description="Estimate what local public goods are worth from where people live."
    )
    parser.add_argument("--version", action="version", version=f"tiebout {__version__}")
    commands = parser.add_subparsers(required=True)

    command = commands.add_parser("init", help="write a small study that runs as it is")
    command.add_argument("folder", type=Path)
    papers = sorted(path.stem for path in (workflow_root() / "config" / "original").glob("*.yaml"))
    command.add_argument("--paper", choices=papers, help="write instead the study that takes a paper's original data")
    command.set_defaults(action=init)

    command = commands.add_parser("check", help="list a study's problems, and the models that its data support")
    command.add_argument("study", type=Path)
    command.set_defaults(action=check)

    command = commands.add_parser(
        "run", help="run a study", epilog="Anything after -- goes to Snakemake, as in: -- --dry-run"
    )
    command.add_argument(
        "study", nargs="?", help="a study file, or the name of a shipped study or paper (default: the offline ones)"
    )
    command.add_argument("--cores", help="how many to use (default: all, or what a profile says)")
    command.add_argument("--results", type=Path, default=Path("results"), help="where to write (default: results)")
    command.add_argument(
        "--scale", choices=["quick", "paper"], default="quick", help="paper uses more draws and replicates"
    )
    command.add_argument("--profile", help="slurm, cluster, or the folder of a Snakemake profile")
    command.add_argument("--verbose", action="store_true", help="show Snakemake's own log")
    command.set_defaults(action=run)
    return parser


def main(words: list[str] | None = None) -> int:
    """Carry out a command, and return its exit status. Any words after -- go to Snakemake."""
    words = sys.argv[1:] if words is None else words
    split = words.index("--") if "--" in words else len(words)
    arguments = _parser().parse_args(words[:split], argparse.Namespace(rest=words[split + 1 :]))
    try:
        return arguments.action(arguments)
    except (TieboutError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped. Run the same command again to resume.", file=sys.stderr)
        return 130
