"""scikit-learn's linear models on Reprise's solvers. Each also takes `device`, and gives `certificate_`."""

from reprise._command import fit
from reprise._families import GammaRegressor, LogisticRegression, PoissonRegressor, QuantileRegressor
from reprise._paths import ElasticNetCV, LassoCV, lasso_path
from reprise._squares import ElasticNet, Lasso, LinearRegression, MultiTaskLasso, Ridge

__all__ = [
    "ElasticNet",
    "ElasticNetCV",
    "GammaRegressor",
    "Lasso",
    "LassoCV",
    "LinearRegression",
    "LogisticRegression",
    "MultiTaskLasso",
    "PoissonRegressor",
    "QuantileRegressor",
    "Ridge",
    "fit",
    "lasso_path",
]
