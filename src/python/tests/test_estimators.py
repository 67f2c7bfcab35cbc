"""The estimators beside scikit-learn's own, solved tightly, on its bundled data."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import reprise
import scipy.sparse as sp
from sklearn import config_context, datasets, linear_model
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
        ("MultiTaskElasticNet", LINNERUD, {"alpha": 20}, TIGHT),
        ("MultiTaskLassoCV", LINNERUD, {"alphas": 12}, TIGHT),
        ("MultiTaskElasticNetCV", LINNERUD, {"alphas": 12, "l1_ratio": [0.2, 0.9], "cv": TimeSeriesSplit(2)}, TIGHT),
        ("RidgeCV", DIABETES, {"alphas": np.logspace(-3, 1, 9), "store_cv_results": True}, {}),
        ("RidgeCV", LINNERUD, {"alphas": [1, 1e3, 1e5], "alpha_per_target": True, "scoring": "r2"}, {}),
        ("RidgeCV", DIABETES, {"cv": 3}, {}),
        ("RidgeClassifier", WINE, {"class_weight": "balanced"}, {}),
        ("RidgeClassifierCV", CANCER, {}, {}),
        ("RidgeClassifierCV", WINE, {"scoring": "accuracy", "alphas": [1, 1e3]}, {}),
        ("LogisticRegressionCV", WINE, {"Cs": [0.01, 1], "scoring": "neg_log_loss"}, NEWTON),
        ("TweedieRegressor", DIABETES, {"alpha": 1e-3, "power": 1.4}, NEWTON),
        ("TweedieRegressor", DIABETES, {"alpha": 1e-6, "power": 3}, NEWTON),
        ("TweedieRegressor", DIABETES, {"alpha": 0.1, "link": "log"}, NEWTON | {"tol": 1e-8}),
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
    names = "coef_ intercept_ alpha_ alphas_ mse_path_ l1_ratio_ C_ best_score_ cv_results_ rank_ singular_"
    for attribute in (name for name in names.split() if np.ravel(getattr(peer, name, None))[0] is not None):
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


@pytest.mark.parametrize(
    "model, data",
    [(reprise.Lasso(0.1), DIABETES), (reprise.MultiTaskLasso(), LINNERUD), (reprise.LogisticRegression(), WINE)],
)
def test_a_warm_start_goes_on_from_the_last_fit(model, data):
    first = model.fit(*data).coef_
    with warnings.catch_warnings(action="ignore"):
        assert not clone(model).set_params(max_iter=0).fit(*data).coef_.any()
        np.testing.assert_allclose(model.set_params(warm_start=True, max_iter=0).fit(*data).coef_, first)


def test_a_saved_model_has_its_rank_and_none_of_its_data():
    x = np.column_stack([DIABETES[0], DIABETES[0][:, :2].sum(axis=1)])
    saved = pickle.dumps(reprise.LinearRegression().fit(x, DIABETES[1]))
    assert pickle.loads(saved).rank_ == 10 and len(saved) < x.nbytes / 10


def test_a_survival_model_is_coxphs():
    folder = Path(__file__).resolve().parents[2] / "test/resources/survival"
    rows, line = pd.read_csv(folder / "patients.csv"), (folder / "coxph.txt").read_text().splitlines()[1].split(";")
    x, y = rows[list("abcd")].to_numpy(), np.rec.fromarrays([rows.event > 0, rows.time])
    model = reprise.CoxnetSurvivalAnalysis(alphas=[0.1, 0], tol=1e-10, fit_baseline_model=True).fit(x, y)
    np.testing.assert_allclose(model.coef_[:, 1], np.array(line[1].split(), float), atol=1e-6)
    assert model.predict_survival_function(np.zeros((1, 4)))[0](6) == pytest.approx(float(line[3]))
    np.testing.assert_allclose(model.predict(x, 0.05), (model.predict(x, 0.1) + model.predict(x)) / 2)
    assert 0.6 < model.score(x, y) == pytest.approx(1 - model.score(-x, y))
    strata = reprise.fit("cox", (x, rows[["time", "event"]]), strata=rows.ward, entry=rows.entry, lambda_=0)
    expected = (folder / "coxph.txt").read_text().splitlines()[6].split(";")[1]
    np.testing.assert_allclose(strata.coefficients[0], np.array(expected.split(), float), atol=1e-6)


@pytest.mark.timeout(60)
@pytest.mark.parametrize("model", [reprise.LassoCV(alphas=2), reprise.RidgeCV(), reprise.LogisticRegressionCV(Cs=2)])
def test_metadata_routing_with_nothing_to_route_changes_nothing(model):
    with config_context(enable_metadata_routing=True):
        routed = clone(model).fit(*CANCER)
    np.testing.assert_allclose(routed.coef_, model.fit(*CANCER).coef_)
