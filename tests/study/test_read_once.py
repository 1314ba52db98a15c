"""The check before a run hands its tables on, and never hands on tables that are out of date. They are simulated."""

import pytest

from helpers import simulated, write_study
from tiebout.errors import InputError
from tiebout.study import stages
from tiebout.study.loading import load_study


@pytest.fixture
def reads(monkeypatch):
    calls, real = [], stages.load_inputs
    monkeypatch.setattr(stages, "load_inputs", lambda *arguments: calls.append(1) or real(*arguments))
    return calls


def read(study, folder, results=None):
    return stages.check_tables(study.table_settings(), study, folder, results=results)


def test_the_job_takes_what_the_check_read_and_stores_the_same_bytes(tmp_path, reads):
    study = load_study(write_study(tmp_path, simulated()[1]))
    stages.check_study(study, tmp_path, keep_in=tmp_path / "results")
    read(study, tmp_path, tmp_path / "results").write(tmp_path / "handed")
    assert len(reads) == 1
    read(study, tmp_path).write(tmp_path / "direct")
    handed, direct = ({p.name: p.read_bytes() for p in (tmp_path / name).iterdir()} for name in ("handed", "direct"))
    assert handed == direct


def test_a_file_that_is_edited_after_the_check_is_read_again(tmp_path):
    tables = simulated()[1]
    study = load_study(write_study(tmp_path, tables))
    stages.check_study(study, tmp_path, keep_in=tmp_path / "results")
    tables["communities"].assign(households=7).to_csv(tmp_path / "communities.csv", index=False)
    assert set(read(study, tmp_path, tmp_path / "results").communities["households"]) == {7}


def test_stored_tables_spare_a_reading_only_if_they_suffice(tmp_path, reads):
    tables = simulated()[1]
    study, stored = load_study(write_study(tmp_path, tables)), {"main": tmp_path / "stored"}
    read(study, tmp_path).write(stored["main"])
    stages.check_study(study, tmp_path, stored=stored)
    assert len(reads) == 1
    voting = {"base": {"model": "voting", "conditions": "both"}}
    with pytest.raises(InputError, match=r"communities\.csv.*spending"):
        stages.check_study(load_study(write_study(tmp_path, tables, specifications=voting)), tmp_path, stored=stored)


def test_a_mistyped_number_is_refused_as_a_control_though_the_stored_column_looks_like_categories(tmp_path):
    tables, stored = simulated()[1], {"main": tmp_path / "stored"}
    tables["communities"]["km"] = ["1", "2", "3", "3x"] * 10

    def study(**keys):
        return load_study(write_study(tmp_path, tables, specifications={"base": {"model": "hedonic"} | keys}))

    read(study(), tmp_path).write(stored["main"])
    with pytest.raises(InputError, match="3x"):
        stages.check_study(study(controls=["km"]), tmp_path, stored=stored)
