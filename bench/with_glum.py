"""Times glum on the problem that comes in on standard input, and sends back its coefficients."""

import pickle
import sys
import time

import scipy.sparse as sp
from glum import GeneralizedLinearRegressor

kind, arrays, y, offsets, scale, lambdas, tolerance = pickle.load(sys.stdin.buffer)
x = sp.csc_matrix(arrays, (len(y), len(scale)))
kind = "tweedie (1.5)" if kind == "tweedie" else kind
model = GeneralizedLinearRegressor(
    family=kind, l1_ratio=1, P1=scale, alpha=list(lambdas), alpha_search=True, gradient_tol=tolerance, max_iter=1000
)
started = time.perf_counter()
model.fit(x, y, offset=offsets)
pickle.dump((time.perf_counter() - started, model.coef_path_.T), sys.stdout.buffer)
