"""The manual's examples run, and its lists of keys, rules and links are whole."""

import re
import shlex

import docx
import numpy as np
import pandas as pd
import pytest
import yaml

import generated_pages
import tiebout
from helpers import ROOT
from tiebout.cli import main
from tiebout.models.common.published import Published
from tiebout.study.loading import all_sections, parse_study
from tiebout.tables import limits
from tiebout.warnings.registry import KINDS

PAGES = {path: path.read_text() for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]}


FOUR_MODELS = """
amenities: [school_score, crime] # columns of communities.csv, a good first
bads: [crime]
specifications:
  stages: {model: two_stage}
  joint: {model: joint}
  votes: {model: voting, conditions: both, amenities: [spending, crime]}
  bounds: {model: horizontal}
scenarios:
  safer: {specification: stages, change: {crime: {scale: 0.9}}, supply_elasticity: [2]}
"""


def blocks(language):
    return [block for text in PAGES.values() for block in re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)]


@pytest.mark.parametrize("block", blocks("yaml"))
def test_study_examples_are_valid(block):
    assert parse_study(yaml.safe_load(block), "docs").name


@pytest.mark.parametrize("block", blocks("python"))
def test_python_examples_run(block, capsys):
    exec(block, {})
    assert "Status: ok" in capsys.readouterr().out


@pytest.mark.parametrize("block", blocks("sh"))
def test_command_examples_run(block, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [main(shlex.split(line)[1:]) for line in block.splitlines()] == [0] * len(block.splitlines())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["stages", "joint", "votes", "bounds"])
def test_three_tables_and_no_sales_serve_four_models(name):
    study = yaml.safe_load(FOUR_MODELS)
    tables = tiebout.simulate(30, noise=0.1).tables
    towns = tables["communities"].rename(columns={"school": "school_score", "smog": "crime"})
    tables["communities"] = towns.assign(spending=500 * towns["school_score"])
    fit = tiebout.estimate(tables, study["specifications"][name], amenities=study["amenities"], bads=study["bads"])
    assert fit.status != "not_converged"
    assert (tiebout.value(fit, study["scenarios"]["safer"]["change"], supply_elasticity=2)["wtp_pe"] > 0).all()


def test_mwtp_through_the_python_interface():
    generator = np.random.default_rng(0)
    year = np.arange(4000) % 2
    z = (1 + 0.5 * generator.standard_normal(4000)) / (0.5 + year)
    sales = pd.DataFrame({"Year": year, "parks": z, "price": 20 * (50 + 2 * z + (0.2 + year) * z**2 / 2)})
    fit = tiebout.estimate(
        {"sales": sales}, {"model": "mwtp", "amenity": "parks", "market": "year", "gradient": "quadratic"}
    )
    assert fit.tables["estimates"]["estimate"][0] == pytest.approx(-0.3, abs=0.05)
    assert tiebout.value(fit, {"parks": {"add": 1}})["wtp_pe"].item() > 0
    with pytest.raises(tiebout.InputError, match="not an amenity"):
        tiebout.value(fit, {"park": {"add": 1}})


def test_every_key_and_rule_is_documented_and_every_link_leads_somewhere():
    manual = "".join(PAGES.values())
    sections = all_sections()
    assert [key for cls in sections for key in cls.model_fields if not re.search(rf"[`{{ ]{key}[`:]", manual)] == []
    rules = {
        rule
        for path in (ROOT / "workflow/rules").iterdir()
        for rule in re.findall(r"^rule (\w+):", path.read_text(), re.MULTILINE)
    }
    assert rules == set(re.findall(r"\w+", blocks("mermaid")[0])) - {"flowchart", "TD"}
    for path, text in PAGES.items():
        assert [link for link in re.findall(r"\]\(([^)#]+)", text) if not (path.parent / link).exists()] == []


@pytest.mark.parametrize(
    ("paper", "tables", "figures"),
    [
        ("epple_sieg", "1 2", 5),
        ("epple_romer_sieg", "1 2 3", 3),
        ("sieg_smith_banzhaf_walsh", "1 2 3 4 5 6 7", 1),
        ("kuminoff", "I II III IV V VI", 6),
        ("bishop_timmins", "1 2 3 4 5 6 7 8 9", 4),
    ],
)
def test_the_scorecard_has_every_exhibit_of_the_papers(paper, tables, figures):
    exhibits = Published((ROOT / "resources/published").glob("*.yaml")).papers[paper].exhibits
    expected = {*(f"Table {n}" for n in tables.split()), *(f"Figure {n + 1}" for n in range(figures))}
    assert expected <= {exhibit.exhibit.partition(",")[0] for exhibit in exhibits}
    assert all(bool(exhibit.output) == (exhibit.kind != "needs_data") for exhibit in exhibits)


def test_the_registry_has_the_warnings_that_are_given():
    source = "".join(path.read_text() for path in (ROOT / "scripts/tiebout").rglob("*.py"))
    assert set(re.findall(r'\bwarn\(\s*"(\w+)"', source)) == set(KINDS)
    assert [code for code, kind in KINDS.items() if kind.severity != "minor" and not kind.remedy] == []


def test_every_link_to_a_section_and_every_section_that_the_code_cites_exists():
    def headings(path):
        return re.findall(r"^#+ (.*)", PAGES[path.resolve()], re.M)

    for path, text in PAGES.items():
        for page, section in re.findall(r"\]\(([^)#]*)#([^)]+)\)", text):
            slugs = [
                re.sub(r"[^\w -]", "", name).lower().replace(" ", "-")
                for name in headings(path.parent / (page or path))
            ]
            assert section in slugs, (path.name, page, section)
    for path in (ROOT / "scripts/tiebout").rglob("*.py"):
        text = " ".join(path.read_text().split())
        cited = re.findall(r'(docs/[\w/-]+\.md), "([^"]+)"', text)
        cited += [(page, name) for name, page in re.findall(r'"([^"]+)" in (docs/[\w/-]+\.md)', text)]
        assert [(path.name, name) for page, name in cited if name not in headings(ROOT / page)] == []
        assert [page for page in re.findall(r"docs/[\w/-]+\.md", text) if ROOT / page not in PAGES] == []


def test_each_name_in_the_table_of_notation_is_in_the_file_that_it_links_to():
    links = re.findall(r"\| \[(`.*`)\]\((.*\.py)\) \|", PAGES[ROOT / "docs/architecture.md"])
    assert len(links) > 10
    for names, path in links:
        assert set(re.findall(r"\w+", names)) <= set(re.findall(r"\w+", (ROOT / "docs" / path).read_text())), path


def test_the_generated_pages_are_current():
    assert [path.name for path, text in generated_pages.pages().items() if PAGES[path] != text] == [], "run make docs"


def test_the_api_page_has_every_public_name():
    assert set(re.findall(r":: tiebout\.(\w+)", PAGES[ROOT / "docs/reference/api.md"])) == set(tiebout.__all__)


def test_every_model_has_a_page_in_the_one_order():
    order = ["The question", "The model", "The estimator", "Standard errors", "What it assumes"]
    order += ["Departures from the paper", "The code"]
    methods = [text for path, text in PAGES.items() if path.parent.name == "methods" and "## The question" in text]
    assert all(re.findall(r"^## (.*)", text, re.M) == order and "$$" in text for text in methods)
    models = re.findall(r"^### model: (\w+)", PAGES[ROOT / "docs/reference/keys.md"], re.M)
    assert set(models) == set(re.findall(r"`model: (\w+)`", "".join(methods)))


def test_the_page_of_limits_has_those_that_are_enforced():
    page = PAGES[ROOT / "docs/reference/limits.md"]
    for name, value in vars(limits).items():
        if name.isupper():
            assert (f"| {value / 1e9:g} GB |" if name.endswith("BYTES") else f"| {value:,} |") in page, name


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "study", "table"),
    [
        ("estimate-a-design", "examples/stations", "regressions"),
        ("value-a-project", "examples/new_station", "benefit_elm_street"),
        ("getting-started", "resources/starter", None),
    ],
)
def test_each_path_shows_what_its_study_gives(page, study, table, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, results = PAGES[ROOT / f"docs/{page}.md"], tiebout.run(ROOT / study / "study.yaml", cores=2)
    (printed,) = re.findall(r"```text\n(If .*?)```", text, re.DOTALL)
    assert " ".join(printed.split()) in " ".join(repr(results).split())
    if table:
        assert (ROOT / study / "study.yaml").read_text() in text
        written = docx.Document(next(results.folder.glob(f"*/tables/{table}.docx"))).tables[0]
        rows = [" ".join(["|", *(f"{cell.text} |" for cell in row.cells)]) for row in written.rows]
        assert [row for row in rows if " ".join(row.split()) not in text] == []
