"""Cox and Tweedie paths: their duality gaps, and their peers."""

from functools import partial
from pathlib import Path

import families
import numpy as np
from scipy.special import xlogy
from solving import Peer, deviations, save_for_r
from workloads import Array, Workload

KINDS = ("cox", "tweedie")


class Survival:
    """The times do not tie. A dual point mixes each event's chances over its rows at risk with the row that had it."""

    def __init__(self, work: Workload, products: Array) -> None:
        order = np.argsort(-work.y[:, 0])
        risks, events = np.exp(products[order] - products.max()), work.y[order, 1]
        sums = np.cumsum(risks)
        self.chances = (risks / sums)[events > 0]
        self.slopes = (risks * np.cumsum((events / sums)[::-1])[::-1] - events)[np.argsort(order)]

    def divergence(self, shrink: float) -> float:
        mixed = shrink * self.chances + 1 - shrink
        return (xlogy(mixed, mixed / self.chances) + xlogy(1 - mixed, shrink)).sum()


class Claims:
    """At the power 1.5 and the best intercept. With u for the root of the mean, the loss is 2u + 2y/u."""

    def __init__(self, work: Workload, products: Array) -> None:
        self.y, roots = work.y[:, 0], np.exp((products + work.offsets) / 2)
        self.roots = roots * np.sqrt((self.y / roots).sum() / roots.sum())
        self.slopes = self.roots - self.y / self.roots

    def divergence(self, shrink: float) -> float:
        slopes = shrink * self.slopes
        other = (slopes + np.sqrt(slopes**2 + 4 * self.y)) / 2
        fall = self.roots + self.y / self.roots - (2 * other - slopes)
        return 2 * (fall + xlogy(slopes, other / self.roots)).sum()


def state(work: Workload, beta: Array) -> Survival | Claims:
    return Survival(work, work.x @ beta) if work.kind == "cox" else Claims(work, work.x @ beta)


def penalties(work: Workload) -> Array:
    slopes = state(work, np.zeros(work.x.shape[1])).slopes[:, None]
    return families.steepest(work, slopes, deviations(work.x)) * work.ratio ** np.linspace(0, 1, 100)


def worst(work: Workload, coefficients: Array) -> float:
    """The duality gap over the null deviance."""
    if coefficients.shape[1] != 100:
        return float("inf")
    scale, gaps = deviations(work.x), []
    for penalty, beta in zip(penalties(work), coefficients.T):
        at = state(work, beta)
        gradient = work.x.T @ at.slopes / len(work.y)
        shrink = min(1, penalty / np.abs(gradient / scale).max())
        gaps.append(at.divergence(shrink) / len(work.y) + penalty * scale @ np.abs(beta) + shrink * gradient @ beta)
    return max(gaps) * len(work.y) / state(work, np.zeros(len(scale))).divergence(0)


def peers(work: Workload, folder: Path) -> list[Peer]:
    lambdas = penalties(work)
    if work.kind == "tweedie":
        return [Peer("glum", [10.0**-k for k in range(3, 12)], partial(families.glum, work, lambdas))]
    save_for_r(work, folder, lambdas)
    return [Peer("glmnet", [10.0**-k for k in range(9, 23)], partial(families.in_r, work, folder, "glmnet.R"))]
