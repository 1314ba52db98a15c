"""Bad input names the file, the row or key, and the remedy."""

import hashlib
import subprocess
import zipfile

import pytest

from helpers import ROOT, simulated, write_study
from tiebout.engine.files import atomic
from tiebout.engine.records import Record
from tiebout.errors import InputError
from tiebout.sources.download import retrieve
from tiebout.study.loading import load_study
from tiebout.study.stages import check_study


def spec(**keys):
    return {"specifications": {"base": {"model": "two_stage"} | keys}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"amenitys": []}, "key amenitys: unknown key. Did you mean 'amenities'"),
        ({"name": "../up"}, "key name: '../up' is not a usable name"),
        ({"name": "a; rm x"}, "not a usable name"),
        (spec(estimater="gmm"), "key specifications.base.estimater: unknown key. Did you mean 'estimator'"),
        ({"user_cost": 0.04}, "user_cost: it takes keys of its own"),
        (spec(estimator="ols"), "specifications.base.estimator: it should be 'nlls' or 'gmm', but it is 'ols'"),
        (spec(fixed={"rho": 0.1}), r"fixed.rho: it should lie strictly between -inf and 0"),
        (spec(fixed={"lamda": 0.1}), "Did you mean 'lambda'"),
        (spec(amenities=["smog", "school"]), "must be a good"),
        (spec(amenities=["school", "smogg"]), "communities.csv: no column 'smogg'. Did you mean 'smog'"),
        ({"scenarios": {"s": {"specification": "bass"}}}, "scenarios.s.specification: none is named 'bass'"),
        ({"scenarios": {"s": {"specification": "base", "change": {"smog": {}}}}}, "exactly one of scale"),
        ({"scenarios": {"s": {"specification": "base", "change": {"smog": {"column": "x"}}}}}, "no column 'x'"),
        (
            {"scenarios": {"s": {"specification": "base", "change": {"smog": {"add": 1, "only": "Sim Twon 01"}}}}},
            "scenarios.s, smog: .*'Sim Town 01'",
        ),
        ({"scenarios": {"s": {"specification": "base", "change": {"smog": {"scale": -0.1}}}}}, "write scale: 0.9"),
        ({"scenarios": {"s": {"specification": "base", "change": {"smog": {"scale": "90%"}}}}}, "0.9 for 90%"),
        (spec(model="jiont"), "no model 'jiont'. Did you mean 'joint'"),
        ({"hedonic": {"formula": "price ~ size"}}, r"must begin 'log\(price\) ~'"),
        ({"data": {"communities": "none.csv", "incomes": "incomes.csv"}}, "none.csv: no such file"),
    ],
)
def test_bad_study(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        check_study(load_study(write_study(tmp_path, simulated()[1], **keys)), tmp_path)


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "message"),
    [
        ("communities", 3, "school", -999, "row 5: 'school' is -999, which looks like a code"),
        ("communities", 3, "community", "Sim Town 01", "rows 2, 5: community 'Sim Town 01' appears more than once"),
        ("communities", 3, "households", 0, "communities.csv, row 5: 'households' should be above zero"),
        ("communities", 3, "smog", None, "row 5: 'smog' has no value"),
        ("communities", 3, "smog", "high", "row 5: .*'smog'"),
        ("communities", slice(None), "smog", 1.0, "amenity 'smog' is constant"),
        ("communities", slice(None), "tax_rate", 1.5, "divide a percentage by 100"),
        ("communities", slice(None), "tax_rate", 15.0, r"per \$1,000"),
        ("incomes", 1, "income", 5.0, "incomes.csv, row 3: quantiles are out of order"),
        ("incomes", 1, "quantile", 50, "row 3: 'quantile' should be a fraction"),
        ("incomes", 0, "community", "Sim Twon 01", r"'Sim Twon 01' \(Did you mean 'Sim Town 01'"),
    ],
)
def test_bad_table(tmp_path, table, row, column, value, message):
    _, tables = simulated()
    tables[table] = tables[table].astype(object)
    tables[table].loc[row, column] = value
    with pytest.raises(InputError, match=message):
        check_study(load_study(write_study(tmp_path, tables)), tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [("name: a\nname: b\n", "line 2.*given twice"), ("name: [a\n", "not valid YAML"), ("", "a set of keys")],
)
def test_bad_yaml(tmp_path, text, message):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_study(tmp_path / "s.yaml")


@pytest.mark.parametrize("path", sorted((ROOT / "config" / "studies").glob("*.yaml")), ids=lambda path: path.stem)
def test_shipped_studies_load(path):
    assert load_study(path).name == path.stem


def test_retrieval_works_offline_and_checks_the_hash(tmp_path, monkeypatch):
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: subprocess.CompletedProcess([], 1, "", "no network"))
    source = {"wheel": "w.whl", "requirement": "w==1", "member": "data.txt", "sha256": "0"}
    with pytest.raises(InputError, match=f"no network.*put w.whl .* in {tmp_path}"):
        retrieve(source, tmp_path, tmp_path / "out")
    with zipfile.ZipFile(tmp_path / "w.whl", "w") as wheel:
        wheel.writestr("data.txt", "42")
    with pytest.raises(InputError, match="not the pinned file"):
        retrieve(source, tmp_path, tmp_path / "out")
    retrieve(
        source | {"sha256": hashlib.sha256((tmp_path / "w.whl").read_bytes()).hexdigest()}, tmp_path, tmp_path / "out"
    )
    assert (tmp_path / "out").read_text() == "42"


def test_a_failed_write_keeps_the_old_file(tmp_path):
    Record(facts={"a": 1}).write(tmp_path / "r.json")
    with pytest.raises(RuntimeError), atomic(tmp_path / "r.json") as draft:
        draft.write_text("half")
        raise RuntimeError
    assert Record.read(tmp_path / "r.json").facts == {"a": 1}
    assert [path.name for path in tmp_path.iterdir()] == ["r.json"]


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "r.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="format version 99"):
        Record.read(tmp_path / "r.json")
