"""The one list of model families. Their chapters come in this order."""

from tiebout.models.protocol import Family

FAMILIES = [
    Family("designs"),
    Family("hedonic"),
    Family("vertical"),
    Family("voting"),
    Family("horizontal"),
    Family("logit"),
    Family("mwtp"),
]

MODELS = {model: kind for family in FAMILIES for model, kind in family.models.items()}
FAMILY_OF_MODEL = {model: family for family in FAMILIES for model in family.models}
FAMILY_OF_DESIGN = {family.settings.DESIGN: family for family in FAMILIES}
FAMILY_OF_EXAMPLE = {example: family for family in FAMILIES for example in family.settings.EXAMPLES}
