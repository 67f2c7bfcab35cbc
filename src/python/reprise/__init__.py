"""scikit-learn's linear models on Reprise's solvers. Each also takes `device`, and gives `certificate_`."""

from reprise._command import fit
from reprise._families import GammaRegressor, PoissonRegressor, QuantileRegressor
from reprise._logistic import LogisticRegression, LogisticRegressionCV
from reprise._paths import ElasticNetCV, LassoCV, MultiTaskElasticNetCV, MultiTaskLassoCV, enet_path, lasso_path
from reprise._ridge import LinearRegression, Ridge, RidgeClassifier, RidgeClassifierCV, RidgeCV
from reprise._squares import ElasticNet, Lasso, MultiTaskElasticNet, MultiTaskLasso
from reprise._survival import CoxnetSurvivalAnalysis
from reprise._tweedie import TweedieRegressor

__all__ = [
    "CoxnetSurvivalAnalysis",
    "ElasticNet",
    "ElasticNetCV",
    "GammaRegressor",
    "Lasso",
    "LassoCV",
    "LinearRegression",
    "LogisticRegression",
    "LogisticRegressionCV",
    "MultiTaskElasticNet",
    "MultiTaskElasticNetCV",
    "MultiTaskLasso",
    "MultiTaskLassoCV",
    "PoissonRegressor",
    "QuantileRegressor",
    "Ridge",
    "RidgeCV",
    "RidgeClassifier",
    "RidgeClassifierCV",
    "TweedieRegressor",
    "enet_path",
    "fit",
    "lasso_path",
]
