"""Ways to walk downhill. The second-order ones yield their start and every step, for the caller to stop them."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ..chunk import Array
from ..errors import MyogloveError

_MAX_DAMPING = 1e10


def gradient_descent(
    gradient: Callable[[Array], Array], parameters: Array, steps: int, rate: float, momentum: float, decay: float = 0.0
) -> Array:
    """After n steps the learning rate is `rate` / (1 + `decay`·n)."""
    velocity = np.zeros_like(parameters)
    try:
        with np.errstate(over="raise", invalid="raise"):
            for step in range(steps):
                velocity = momentum * velocity - rate / (1 + decay * step) * gradient(parameters)
                parameters = parameters + velocity
    except FloatingPointError:
        raise MyogloveError(f"Training diverged. Lower decoder.learning_rate from {rate:g}.") from None
    return parameters


def scaled_conjugate_gradient(objective: Callable[[Array], tuple[float, Array]], parameters: Array) -> Iterator[Array]:
    """Møller (1993): conjugate directions, with a damped estimate of the curvature in place of a line search.

    `objective` gives the loss and its gradient. The walk ends where the loss can be lowered no further.
    """
    loss, gradient = objective(parameters)
    direction, damping = -gradient, 5e-7
    yield parameters
    for step in itertools.count(1):
        descent, length = -direction @ gradient, direction @ direction
        if descent**2 <= 1e-16 * length:
            return
        probe = 5e-5 / math.sqrt(length)
        curvature = direction @ (objective(parameters + probe * direction)[1] - gradient) / probe
        if curvature + damping * length <= 0:
            damping = -2 * curvature / length
        while True:
            damped = curvature + damping * length
            trial = parameters + descent / damped * direction
            trial_loss, trial_gradient = objective(trial)
            fit = 2 * damped * (loss - trial_loss) / descent**2  # the fall in the loss over the fall foreseen
            if fit >= 0.75:
                damping = max(damping / 4, 1e-15)
            elif fit < 0.25:
                damping += damped * (1 - fit) / length
            if fit >= 0:
                break
            if not (math.isfinite(fit) and damping < _MAX_DAMPING):
                return
        conjugacy = (trial_gradient - gradient) @ trial_gradient / descent if step % len(parameters) else 0.0
        parameters, loss, gradient = trial, trial_loss, trial_gradient
        direction = conjugacy * direction - gradient
        yield parameters


def levenberg_marquardt(
    errors: Callable[[Array], Array], jacobians: Callable[[Array], Iterable[Array]], parameters: Array
) -> Iterator[Array]:
    """Steps by −(JᵀJ + μI)⁻¹ Jᵀe. μ falls tenfold after a step that lowers Σe², and rises tenfold until one does.

    `errors` gives a row for each output, and `jacobians` each row's slopes as (examples, parameters).
    """
    error, damping = errors(parameters), 1e-3
    while True:
        yield parameters
        curvature, gradient = np.zeros((len(parameters),) * 2), np.zeros(len(parameters))
        for row, jacobian in zip(error, jacobians(parameters), strict=True):
            curvature += jacobian.T @ jacobian
            gradient += row @ jacobian
        while True:
            trial = parameters - np.linalg.solve(curvature + damping * np.eye(len(parameters)), gradient)
            trial_error = errors(trial)
            if np.square(trial_error).sum() < np.square(error).sum():
                break
            if (damping := damping * 10) > _MAX_DAMPING:
                return
        parameters, error, damping = trial, trial_error, max(damping / 10, 1e-10)


def best_on_validation(walk: Iterable[Array], loss: Callable[[Array], float], patience: int) -> Array:
    """Follows `walk` until `patience` steps in a row have not lowered `loss`, and returns where that was lowest."""
    steps = iter(walk)
    best = next(steps)
    lowest, waited = loss(best), 0
    for parameters in steps:
        if (current := loss(parameters)) < lowest:
            best, lowest, waited = parameters, current, 0
        elif (waited := waited + 1) >= patience:
            break
    return best
