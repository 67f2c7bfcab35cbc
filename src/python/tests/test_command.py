"""reprise.fit, on arrays of problems and on data frames."""

import numpy as np
import pandas as pd
import pytest
import reprise

RANDOM = np.random.default_rng(0)


@pytest.mark.parametrize("count", [7, 5000])
def test_an_array_of_problems_gets_numpys_answers(count):
    x, y = RANDOM.standard_normal((count, 100, 10)), RANDOM.standard_normal((count, 100))
    result = reprise.fit("lstsq", (x, y))
    assert result.converged and result.certificates.max() < 1e-12
    expected = [np.linalg.lstsq(a, b)[0] for a, b in zip(x[-7:], y[-7:])]
    np.testing.assert_allclose(result.coefficients[-7:], expected, atol=1e-14)


def test_arrays_serve_as_options():
    x, y, weights = RANDOM.standard_normal((3, 40, 4)), RANDOM.standard_normal((3, 40)), RANDOM.random((3, 40))
    result = reprise.fit("lasso", x, rhs=y, weights=weights, lambda_=[0.1, 0.01], no_standardize=True)
    alone = reprise.Lasso(0.01).fit(x[2], y[2], weights[2])
    np.testing.assert_allclose(result.coefficients[-1], alone.coef_, atol=1e-8)
    assert result.document()["fits"][-1]["group"] == ["2"]


def test_a_data_frames_table_is_the_commands(tmp_path):
    frame = pd.DataFrame({"shop": ["a", "b"] * 10, "x": np.arange(20.0), "y": np.arange(20.0) * ([2, -1] * 10) + 1})
    table = reprise.fit("lstsq", frame, target="y", by="shop", intercept=True, table=tmp_path / "t.csv").table()
    np.testing.assert_allclose(table["estimate"], [1, 2, 1, -1])
    pd.testing.assert_frame_equal(table, pd.read_csv(tmp_path / "t.csv"), check_dtype=False)
    assert list(reprise.fit("lstsq", frame, by=["shop"], rolling=9).table()["lastRow"]) == [16, 18, 17, 19]


def test_a_skipped_problem_is_nan_and_a_warning():
    x = RANDOM.standard_normal((2, 20, 2))
    with pytest.warns(UserWarning, match="skipped the group '1'"):
        result = reprise.fit("logistic", (x, np.array([[0, 1] * 10, [1] * 20])), lambda_=0.01)
    assert not result.converged and list(np.isnan(result.coefficients).all(1)) == [False, True]


@pytest.mark.parametrize("rows, options, cause", [(4, {}, "does not go with"), (5, {"lamda": 1}, "did you mean")])
def test_bad_input_is_a_value_error(rows, options, cause):
    with pytest.raises(ValueError, match=cause):
        reprise.fit("lasso", (np.ones((2, 5, 1)), np.ones((2, rows))), **options)


def test_arrays_of_labels_are_absorbed():
    x, shops = RANDOM.standard_normal((60, 2)), RANDOM.integers(0, 5, (60, 2))
    result = reprise.fit("lstsq", (x, x @ [1, -2] + shops**2 @ [1, 3]), absorb=shops)
    np.testing.assert_allclose(result.coefficients[0], [1, -2], atol=1e-7)
