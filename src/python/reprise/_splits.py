"""The splits of a cross-validation, and the parameters of `fit` that go to its splitter and scorer."""

from typing import Any

import numpy as np
from sklearn import get_config
from sklearn.base import is_classifier
from sklearn.metrics import get_scorer
from sklearn.model_selection import check_cv
from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping, process_routing

from reprise._arrays import Array


class Splitting:
    cv: Any

    def get_metadata_routing(self) -> Any:
        router = MetadataRouter(owner=type(self).__name__).add_self_request(self)
        router.add(splitter=check_cv(self.cv), method_mapping=MethodMapping().add(caller="fit", callee="split"))
        if scorer := self._scorer():
            router.add(scorer=scorer, method_mapping=MethodMapping().add(caller="fit", callee="score"))
        return router

    def _scorer(self) -> Any:
        return get_scorer(getattr(self, "scoring", None))

    def _routed(self, weights: Array, params: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        """What the splitter gets, and what the scorer gets."""
        weighted = {} if weights is None else {"sample_weight": weights}
        if get_config()["enable_metadata_routing"]:
            scored = weighted if hasattr(self, "scoring") else {}
            routed = process_routing(self, "fit", **scored, **params)
            return routed.splitter.split, routed.scorer.score if self._scorer() else {}
        for name in params.keys() - {"groups"}:
            raise ValueError(f"fit takes {name} only if enable_metadata_routing=True")
        return params, weighted

    def _splits(self, x: Array, y: Array, params: dict[str, Any]) -> list[tuple[Array, Array]]:
        rows = np.arange(len(y))
        # By default there are five folds, or as many as the commonest class has rows.
        most = np.unique(y, return_counts=True)[1].max() if self.cv is None and is_classifier(self) else 5
        splitter = check_cv(self.cv if most >= 5 else max(2, int(most)), y, classifier=is_classifier(self))
        return [(rows[train], rows[test]) for train, test in splitter.split(x, y, **params)]
