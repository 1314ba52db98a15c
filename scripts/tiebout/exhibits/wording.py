"""The reader's words for code names: the study's labels for its columns, and words and symbols for parameters."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from tiebout.exhibits.numbers import money

PARAMETERS = {
    "mu_y": "mean log income \u03bc(y)",
    "sigma_y": "spread of log income \u03c3(y)",
    "mu_alpha": "mean log taste \u03bc(\u03b1)",
    "sigma_alpha": "spread of tastes \u03c3(\u03b1)",
    "lambda": "income-taste correlation \u03bb",
    "rho": "substitution \u03c1",
    "rho_over_sigma_alpha": "strength of income sorting \u03c1/\u03c3(\u03b1)",
    "nu": "income elasticity \u03bd",
    "eta": "price elasticity \u03b7",
    "beta": "housing demand scale \u03b2",
    "g1": "lowest public good g(1)",
    "phi1": "voters' slope \u03c6(1)",
    "phi2": "voters' slope \u03c6(2)",
    "log_income": "log income",
    "log_price": "log price",
    "log_likelihood": "log likelihood",
    "xi": "unobserved good \u03be",
    "log_alpha": "log taste ln \u03b1",
    "wtp_pe": "WTP before anyone moves",
    "wtp_ge": "WTP once prices adjust",
    "value_of_time": "value of time",
    "theta": "wage premium \u03b8",
    "phi": "cost of commuting \u03c6",
}
PREFIXES = {
    "gamma": "weight \u03b3 of {}",
    "slope": "slope in {}",
    "weighted_slope": "weighted slope in {}",
    "control": "control for {}",
    "buyer": "effect of buyers' {}",
}
# An axis says MONEY where the study's currency belongs.
MONEY = "money a year"
INCOME_AXIS, PRICE_AXIS = f"Household income, {MONEY}", "Price of a unit of housing, index"
GOOD_AXIS, TASTE_AXIS = "Index of public goods, g", "Taste for public goods, ln \u03b1"
# Keys that a reader is told to type, formulas, and quoted names stay as they are.
_LITERAL = r"\u201c[^\u201d]*\u201d|\{[^{}]*\}+|(?<!\w)'[^']*'(?!\w)|log\(price\) ~[^,]*|\w+: \[[^\]]*\]"


@dataclass(frozen=True)
class Wording:
    """Puts one study's code names into the reader's words.

    `names` and `units` are by column. `kept` are the user's own names, which no replacement may touch. `titles`
    are the specifications in words, by name.
    """

    names: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    currency: str = ""
    kept: Collection[str] = ()
    titles: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        """Matches a code name, or a longer piece of text that holds one and must be passed over whole."""
        words = {*PARAMETERS, *self.names}
        tokens = re.compile(r"[\w]+")
        kept = [name for name in self.kept if name not in self.names and words & set(tokens.findall(name))]
        known = "|".join(map(re.escape, sorted({*words, *kept}, key=lambda word: (-len(word), word))))
        prefixed = rf"(?:{'|'.join(PREFIXES)})_\w+|[\w=]+_x_[\w=]+"
        return re.compile(
            rf"{_LITERAL}|[Ss]pecification (?P<specification>[\w-]+)|(?<![\w/])(?:{prefixed}|{known})(?![\w/])"
        )

    def name(self, word: str) -> str:
        """The words for one code name, as in 'slope in smog' for slope_smog. An unknown name stays as it is."""
        if word in self.names or word in self.kept:
            return self.names.get(word, word)
        if "_x_" in word:  # a type of household by an attribute
            return " \N{MULTIPLICATION SIGN} ".join(map(self.name, word.split("_x_", 1)))
        for prefix, words in PREFIXES.items():
            rest = word.removeprefix(f"{prefix}_")
            if rest not in (word, ""):
                return words.format(self.name(rest))
        return PARAMETERS.get(word, word)

    def text(self, text: str, *, symbols_only: bool = False) -> str:
        """Replace every code name in `text` by its words.

        `symbols_only` gives a parameter's symbol alone. It is for explanations, which define their own terms.
        """

        def replaced(match: re.Match[str]) -> str:
            if match["specification"] in self.titles:
                return self.quoted(match["specification"])
            name = match[0] if match["specification"] else self.name(match[0])
            if name == match[0] or match[0] in self.names:
                return name
            if symbols_only and match[0] in PARAMETERS:
                symbol = name.split()[-1]
                if not symbol.isascii():
                    return symbol
            begins_sentence = text.endswith(".") and text[: match.start()][-2:] in ("", ". ", "] ")
            return name[0].upper() + name[1:] if begins_sentence else name

        return self._pattern.sub(replaced, text)

    def quoted(self, specification: str) -> str:
        """A specification's title, for use inside a sentence."""
        return f"\u201c{self.titles[specification]}\u201d"

    def with_unit(self, column: str) -> str:
        """A column's name in words, followed by its unit in parentheses if the study gives one."""
        return self.name(column) + (f" ({self.units[column]})" if column in self.units else "")

    def axis(self, label: str) -> str:
        """Word an axis label and fill in the currency. One that ends with a column's name gets that column's unit."""
        worded = self.a_year.join(map(self.text, label.split(MONEY)))
        units = (unit for column, unit in self.units.items() if re.search(rf"(^|\s){re.escape(column)}$", label))
        unit = next(units, None)
        return f"{worded} ({unit})" if unit else worded

    @property
    def a_year(self) -> str:
        """The unit of an annual amount, as in '$ a year'."""
        return f"{self.currency} a year".strip()

    def money(self, amount: float) -> str:
        return money(amount, self.currency)

    def roughly(self, amount: float) -> str:
        """The same to two digits, for an amount that has no interval beside it."""
        return self.money(float(f"{amount:.2g}"))
