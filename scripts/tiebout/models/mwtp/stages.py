"""The stages of a hedonic MWTP function."""

from tiebout.models.common.scenario import Scenario
from tiebout.models.mwtp.estimation.description import describe
from tiebout.models.mwtp.estimation.estimate import fit_mwtp
from tiebout.models.mwtp.estimation.forms import form_warnings, slopes_by_form
from tiebout.models.mwtp.estimation.gradient import fit_gradients, gradients_of
from tiebout.models.mwtp.results import BuyersValue, DescribedFit, Gradients, MwtpFit
from tiebout.models.mwtp.settings import Gradient, Mwtp
from tiebout.models.mwtp.welfare import value_change
from tiebout.tables.results import Inputs


def hedonic_gradient(inputs: Inputs, settings: Gradient) -> Gradients:
    """The first stage: each market's price function, from the sales table. See `fit_gradients`."""
    return fit_gradients(inputs.tables["sales"], settings)


def mwtp_function(inputs: Inputs, gradients: Gradients, spec: Mwtp) -> DescribedFit:
    """The second stage (see `fit_mwtp`), with descriptive statistics and the slopes under other gradients."""
    sales, markets = inputs.tables["sales"], gradients_of(gradients)
    fit = fit_mwtp(sales, markets, spec)
    forms = slopes_by_form(sales, markets, spec, fit)
    if fit.status != "not_converged":
        fit.warnings += form_warnings(forms, fit)
    return DescribedFit(
        **vars(fit),
        forms=forms,
        cuts=gradients.cuts,
        coefficients=gradients.coefficients,
        implicit_prices=gradients.implicit_prices,
        **describe(sales, markets, spec),
    )


def wtp_function(
    inputs: Inputs, gradients: Gradients, estimate: MwtpFit, spec: Mwtp, scenario: Scenario
) -> BuyersValue:
    """Buyers' willingness to pay for a scenario, in money a year. See `value_change`."""
    return value_change(inputs.tables["sales"], gradients_of(gradients), spec, estimate, scenario)
