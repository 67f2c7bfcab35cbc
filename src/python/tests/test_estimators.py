"""The estimators beside scikit-learn's own, solved tightly, on its bundled data."""

import pickle

import numpy as np
import pandas as pd
import pytest
import reprise
import scipy.sparse as sp
from sklearn import datasets, linear_model
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale
from sklearn.utils.estimator_checks import check_estimator

DIABETES = datasets.load_diabetes(return_X_y=True)
LINNERUD = datasets.load_linnerud(return_X_y=True)
WINE, CANCER = (
    (scale(x), y) for x, y in (datasets.load_wine(return_X_y=True), datasets.load_breast_cancer(return_X_y=True))
)
TIGHT = {"tol": 1e-12, "max_iter": 10**6}
NEWTON = TIGHT | {"solver": "newton-cholesky"}


@pytest.mark.parametrize("name", [name for name in reprise.__all__ if name[0].isupper()])
def test_every_check_of_scikit_learn_passes(name):
    check_estimator(getattr(reprise, name)())


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    "name, data, shared, theirs",
    [
        ("Lasso", DIABETES, {"alpha": 0.1}, TIGHT),
        ("Lasso", LINNERUD, {"positive": True, "fit_intercept": False}, TIGHT),
        ("ElasticNet", DIABETES, {"alpha": 0.01, "l1_ratio": 0.7}, TIGHT),
        ("LassoCV", DIABETES, {}, TIGHT),
        ("LassoCV", DIABETES, {"cv": TimeSeriesSplit(3), "alphas": 20}, TIGHT),
        ("ElasticNetCV", DIABETES, {"l1_ratio": [0.5, 0.99], "alphas": 30}, TIGHT),
        ("MultiTaskLasso", LINNERUD, {"alpha": 20}, TIGHT),
        ("Ridge", DIABETES, {"alpha": 0.3}, {}),
        ("Ridge", LINNERUD, {"alpha": np.array([1, 100, 1e4])}, {}),
        ("LinearRegression", LINNERUD, {}, {}),
        ("LinearRegression", DIABETES, {"positive": True}, {}),
        ("LogisticRegression", CANCER, {"class_weight": "balanced"}, NEWTON),
        ("LogisticRegression", WINE, {}, NEWTON),
        ("LogisticRegression", WINE, {"l1_ratio": 0.8, "C": 0.1}, TIGHT | {"solver": "saga"}),
        ("PoissonRegressor", DIABETES, {"alpha": 0.1}, NEWTON),
        ("GammaRegressor", DIABETES, {"alpha": 1e-3}, NEWTON),
        ("QuantileRegressor", DIABETES, {"alpha": 1e-3, "quantile": 0.7}, {}),
    ],
)
def test_the_models_are_scikit_learns(name, data, shared, theirs, weighted):
    weights = 1.0 + np.arange(len(data[1])) % 3 if weighted else None
    own = getattr(reprise, name)(**shared).fit(*data, sample_weight=weights)
    peer = getattr(linear_model, name)(**shared, **theirs).fit(*data, sample_weight=weights)
    assert own.certificate_ <= 1e-6
    for attribute in {"coef_", "intercept_", "alpha_", "alphas_", "mse_path_", "l1_ratio_"} & vars(peer).keys():
        expected = getattr(peer, attribute)
        assert np.shape(getattr(own, attribute)) == np.shape(expected)
        np.testing.assert_allclose(getattr(own, attribute), expected, atol=1e-3 * np.abs(expected).max())
    assert own.score(*data) == pytest.approx(peer.score(*data), abs=1e-4)


@pytest.mark.parametrize("x, y", [DIABETES, (scale(LINNERUD[0]), scale(LINNERUD[1]))])
def test_the_path_is_scikit_learns(x, y):
    own, peer = reprise.lasso_path(x, y, alphas=20, tol=1e-10), linear_model.lasso_path(x, y, alphas=20, **TIGHT)
    np.testing.assert_allclose(own[0], peer[0])
    np.testing.assert_allclose(own[1], peer[1], atol=1e-4 * np.abs(peer[1]).max())


@pytest.mark.parametrize(
    "convert",
    [np.asfortranarray, np.float32, sp.csc_matrix, sp.coo_array, pd.DataFrame, lambda x: np.repeat(x, 2, 1)[:, ::2]],
)
def test_every_kind_of_matrix_gives_the_same_fit(convert):
    x, y = DIABETES
    np.testing.assert_allclose(reprise.Lasso(0.1).fit(convert(x), y).coef_, reprise.Lasso(0.1).fit(x, y).coef_, 1e-4)


def test_a_search_on_several_jobs_can_be_cloned_and_pickled():
    search = GridSearchCV(make_pipeline(StandardScaler(), reprise.Lasso()), {"lasso__alpha": [0.1, 30]}, n_jobs=2)
    fitted = pickle.loads(pickle.dumps(clone(search).fit(*DIABETES)))
    assert fitted.best_params_ == {"lasso__alpha": 0.1}
    assert fitted.score(*DIABETES) > 0.5


@pytest.mark.parametrize(
    "model, y, cause",
    [
        (reprise.Lasso(-1), DIABETES[1], "alpha"),
        (reprise.Lasso(device="tpu"), DIABETES[1], "device"),
        (reprise.LogisticRegression(intercept_scaling=2), DIABETES[1] > 100, "intercept_scaling"),
        (reprise.PoissonRegressor(), -DIABETES[1], "row 1, but a count cannot be negative"),
    ],
)
def test_bad_input_is_a_value_error_that_names_it(model, y, cause):
    with pytest.raises(ValueError, match=cause):
        model.fit(DIABETES[0], y)


def test_a_value_that_is_not_finite_is_found_in_a_large_matrix():
    x = np.ones((2000, 600))
    x[7, 3] = np.nan
    with pytest.raises(ValueError, match="column 3 has NaN in row 7"):
        reprise.Lasso().fit(x, np.arange(2000))


def test_a_fit_with_no_certificate_warns():
    with pytest.warns(ConvergenceWarning, match="separable"):
        reprise.LogisticRegression(C=np.inf).fit([[0], [1], [2], [3]], [0, 0, 1, 1])
