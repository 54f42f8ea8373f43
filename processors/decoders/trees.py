"""Decision trees and their ensembles. scikit-learn grows them, and NumPy walks them."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pydantic import Field

from ..chunk import Array
from ..errors import MyogloveError
from ..parts import Decoder, Examples, Weights
from .inputs import scaled, standard_scale, thinned


class _Trees(Decoder):
    max_examples: int = Field(10_000, ge=10)

    @abstractmethod
    def estimator(self) -> Any:
        """The scikit-learn classifier to fit."""

    @abstractmethod
    def _ballots(self, fitted: Any) -> Sequence[tuple[Any, Array]]:
        """Each tree, and what each of its nodes adds to the score of each class."""

    def fit(self, examples: Examples) -> Weights:
        examples = thinned(examples, self.max_examples)
        scale = standard_scale(examples.features)  # scikit-learn will not split values that are within 1e-7
        ballots = self._ballots(self._grow(scaled(examples.features, scale), examples.labels))
        trees = [tree for tree, _ in ballots]
        roots = np.cumsum([0] + [tree.node_count for tree in trees[:-1]])
        children = []
        for root, tree in zip(roots, trees, strict=True):
            pairs = np.column_stack([tree.children_left, tree.children_right])
            children.append(root + np.where(pairs < 0, np.arange(len(pairs))[:, None], pairs))  # a leaf leads to itself
        return {
            **scale,
            "roots": roots,
            "children": np.vstack(children),
            "columns": np.concatenate([np.maximum(tree.feature, 0) for tree in trees]),
            "thresholds": np.concatenate([tree.threshold for tree in trees]),
            "scores": np.vstack([scores for _, scores in ballots]),
        }

    def start(self, weights: Weights) -> Callable[[Array], Array]:
        roots, children, columns, thresholds = (weights[key] for key in ("roots", "children", "columns", "thresholds"))

        def predict(features: Array) -> Array:
            features = scaled(features, weights).clip(-1e30, 1e30).astype(np.float32)  # as the trees were grown
            rows, nodes = np.arange(len(features))[:, None], np.tile(roots, (len(features), 1))
            while True:
                following = children[nodes, (features[rows, columns[nodes]] > thresholds[nodes]).astype(int)]
                if not (following > nodes).any():
                    break
                nodes = np.maximum(nodes, following)  # children follow their parent, so even a damaged tree ends
            scores = weights["scores"][nodes].sum(axis=1)
            return scores / scores.sum(axis=1, keepdims=True)

        return predict

    def _grow(self, inputs: Array, labels: Array) -> Any:
        return self.estimator().fit(inputs, labels)


class FineTree(_Trees):
    """One tree of up to `splits` splits, by Gini impurity."""

    splits: int = Field(100, ge=1, le=100_000)

    def estimator(self) -> Any:
        from sklearn.tree import DecisionTreeClassifier

        return DecisionTreeClassifier(max_leaf_nodes=self.splits + 1, random_state=0)

    def _ballots(self, fitted: Any) -> Sequence[tuple[Any, Array]]:
        return [(fitted.tree_, fitted.tree_.value[:, 0])]


class BaggedTrees(_Trees):
    """A random forest: full trees, each grown on a bootstrap sample."""

    learners: int = Field(30, ge=1, le=1000)

    def estimator(self) -> Any:
        from sklearn.ensemble import RandomForestClassifier

        return RandomForestClassifier(self.learners, random_state=0)

    def _ballots(self, fitted: Any) -> Sequence[tuple[Any, Array]]:
        return [(learner.tree_, learner.tree_.value[:, 0]) for learner in fitted.estimators_]


class BoostedTrees(_Trees):
    """AdaBoost over small trees. A class's probability is its share of the weighted vote."""

    learners: int = Field(30, ge=1, le=1000)
    splits: int = Field(20, ge=1, le=100_000)
    learning_rate: float = Field(0.1, gt=0, le=2)

    def estimator(self) -> Any:
        from sklearn.ensemble import AdaBoostClassifier
        from sklearn.tree import DecisionTreeClassifier

        tree = DecisionTreeClassifier(max_leaf_nodes=self.splits + 1)
        return AdaBoostClassifier(tree, n_estimators=self.learners, learning_rate=self.learning_rate, random_state=0)

    def _ballots(self, fitted: Any) -> Sequence[tuple[Any, Array]]:
        return [
            (learner.tree_, say * np.eye(fitted.n_classes_)[learner.tree_.value[:, 0].argmax(axis=1)])
            for learner, say in zip(fitted.estimators_, fitted.estimator_weights_, strict=False)
        ]

    def _grow(self, inputs: Array, labels: Array) -> Any:
        try:
            return super()._grow(inputs, labels)
        except ValueError:
            raise MyogloveError("No tree tells these classes apart better than chance. Check the electrodes.") from None
