"""max_iter, and classes that have no weight."""

import numpy as np
import pytest
import reprise
from sklearn.exceptions import ConvergenceWarning

RANDOM = np.random.default_rng(0)
X = RANDOM.standard_normal((50, 25))
LABELS = np.digitize(X[:, 0] + RANDOM.standard_normal(50), [-0.5, 0.5])
BOUNDED = ["Lasso", "ElasticNet", "LassoCV", "ElasticNetCV", "MultiTaskLasso", "Ridge", "LogisticRegression"]


@pytest.mark.parametrize("name", [*BOUNDED, "PoissonRegressor", "GammaRegressor"])
def test_max_iter_bounds_the_rounds_of_every_fit(name, monkeypatch):
    rounds = []
    whole = reprise._bridge.Fits
    monkeypatch.setattr(reprise._bridge, "Fits", lambda *parts: rounds.extend(parts[-1]) or whole(*parts))
    model = getattr(reprise, name)(max_iter=1, tol=0)
    if hasattr(model, "alpha"):
        model.alpha = 0.01
    with pytest.warns(ConvergenceWarning):
        model.fit(X, np.c_[LABELS, -LABELS] if name == "MultiTaskLasso" else LABELS + 1)
    assert max(rounds) == 1


def test_max_iter_bounds_a_path():
    with pytest.warns(ConvergenceWarning):
        assert max(reprise.lasso_path(X, LABELS, max_iter=2, tol=0, return_n_iter=True)[3]) == 2


@pytest.mark.parametrize("absent", [0, 1, 2])
def test_a_class_of_weight_0_is_never_predicted(absent):
    model = reprise.LogisticRegression(class_weight={absent: 0}, tol=1e-12).fit(X, LABELS)
    # Two classes that each have coefficients share the penalty of their difference.
    without = reprise.LogisticRegression(C=2, tol=1e-12).fit(X[LABELS != absent], LABELS[LABELS != absent])
    assert absent not in model.predict(100 * X)
    np.testing.assert_allclose(model.predict_proba(X), np.insert(without.predict_proba(X), absent, 0, 1), atol=1e-5)
