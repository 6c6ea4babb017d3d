"""The classifiers of the sweep: scikit-learn's nearest kin to the study's Weka ones."""

from collections.abc import Callable

from sklearn.base import ClassifierMixin
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import AdaBoostClassifier, BaggingClassifier, RandomForestClassifier
from sklearn.linear_model import Perceptron
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

CLASSIFIERS: dict[str, Callable[[], ClassifierMixin]] = {
    "svm": lambda: SVC(C=10),
    "bayes": GaussianNB,
    "tree": lambda: DecisionTreeClassifier(criterion="entropy", min_samples_leaf=2, random_state=0),
    "forest": lambda: RandomForestClassifier(30, random_state=0),
    "bagging": lambda: BaggingClassifier(max_samples=0.5, max_features=0.5, random_state=0),
    "adaboost": lambda: AdaBoostClassifier(n_estimators=10, random_state=0),
    "neighbour": lambda: KNeighborsClassifier(1),
    "perceptron": lambda: Perceptron(max_iter=20, tol=None, random_state=0),
    "majority": DummyClassifier,
}
