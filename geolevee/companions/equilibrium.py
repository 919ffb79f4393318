"""Safety factors by limit equilibrium of slices, for many slip surfaces at once."""

import math

import numpy as np

from geolevee.arrays import Bools, Floats, Numeric
from geolevee.companions.slices import Slices

_LEAST_M_ALPHA = 0.2  # below this, where the base rises, a slice's normal force is not credible
# Spencer's equations have other roots, with side forces that drag the slide uphill or stand nearly upright.
_INCLINATIONS = math.radians(-5), math.radians(60)
_FIRST_INCLINATIONS = 0.1, 0.45  # radians
_LONGEST_TURN = 0.15  # radians in one step, so that the iteration does not leap to another root
_BALANCED = 1e-6  # of the slide's weight


def _total(values: Floats) -> Floats:
    return np.asarray(values.sum(axis=-1, keepdims=True))


def _with_level_side_forces(slices: Slices, lever: Numeric, driving: Floats) -> Floats:
    """F = sum(lever (c b + (W - u b) tan(phi)) / m) / driving, m = cos(alpha) + sin(alpha) tan(phi) / F"""
    cos, sin_tan = np.cos(slices.dip), np.sin(slices.dip) * slices.friction
    width = slices.length * cos
    strength = lever * (
        slices.cohesion * width + (slices.weight - slices.pore_pressure * width) * slices.friction
    )
    least_m_alpha = np.where(slices.dip < 0, _LEAST_M_ALPHA, 0.0)
    driving = np.where(driving > 0, driving, np.nan)
    fs = np.full(driving.shape, 1.5)
    for _ in range(30):
        m_alpha = np.maximum(cos + sin_tan / fs, least_m_alpha)
        fs, before = np.maximum(_total(strength / m_alpha) / driving, 1e-6), fs
        if not (np.abs(fs - before) > 1e-4 * fs).any():
            break
    return np.asarray(fs[..., 0])


def bishop(slices: Slices, radius: Numeric) -> Floats:
    """Bishop's simplified method: moments about a circle's center. NaN where nothing drives a slide."""
    thrust_arm = np.cos(slices.dip) - slices.height / np.asarray(radius)[..., None]
    driving = _total(slices.weight * np.sin(slices.dip) + slices.thrust * thrust_arm)
    return _with_level_side_forces(slices, 1.0, driving)


def janbu(slices: Slices) -> Floats:
    """Janbu's simplified method, uncorrected: forces alone. It runs under Spencer's on a wedge."""
    driving = _total(slices.weight * np.tan(slices.dip) + slices.thrust)
    return _with_level_side_forces(slices, 1 / np.cos(slices.dip), driving)


def spencer(slices: Slices, guess: Numeric) -> tuple[Floats, Floats]:
    """F and the side forces' inclination theta that balance both forces and moments; NaN if none does.

    Each slice's side forces have the resultant
    Q = (c l + (W cos(alpha) - H sin(alpha) - u l) tan(phi) - F (W sin(alpha) + H cos(alpha)))
        / (F cos(alpha - theta) + sin(alpha - theta) tan(phi)),
    and sum(Q) = 0, sum(Q (x sin(theta) + y cos(theta))) = sum(H height).
    """
    shape = slices.x.shape[:-1]
    slices = Slices(*map(np.atleast_2d, slices))
    guesses = np.broadcast_to(guess, shape).ravel()
    fs, theta = np.full((2, len(guesses)), np.nan)
    for first_theta in _FIRST_INCLINATIONS:
        left = np.flatnonzero(np.isnan(fs) & np.isfinite(guesses))
        if len(left):
            with np.errstate(all="ignore"):
                unsolved = Slices(*(values[left] for values in slices))
                fs[left], theta[left] = _balance(unsolved, guesses[left], first_theta)
    return fs.reshape(shape), theta.reshape(shape)


def _balance(slices: Slices, guess: Floats, first_theta: float) -> tuple[Floats, Floats]:
    """Newton's method on Spencer's two equations."""
    cos, sin, friction = np.cos(slices.dip), np.sin(slices.dip), slices.friction
    normal = slices.weight * cos - slices.thrust * sin - slices.pore_pressure * slices.length
    # As shares of the slide's weight and length, so that one tolerance serves any slide.
    weight, span = _total(slices.weight), _total(slices.length)
    strength = (slices.cohesion * slices.length + normal * friction) / weight
    driving = (slices.weight * sin + slices.thrust * cos) / weight
    x, y = (slices.x - slices.x[:, :1]) / span, (slices.y - slices.y[:, :1]) / span
    overturning = _total(slices.thrust * slices.height) / (weight * span)

    fs, theta = guess[:, None], np.full((len(guess), 1), first_theta)
    for _ in range(8):
        cos_theta, sin_theta = np.cos(theta), np.sin(theta)
        along, across = cos * cos_theta + sin * sin_theta, sin * cos_theta - cos * sin_theta
        divisor = fs * along + across * friction
        side, arm = (strength - fs * driving) / divisor, x * sin_theta + y * cos_theta
        force, moment = _total(side), _total(side * arm) - overturning
        balanced = np.abs(force) + np.abs(moment) < _BALANCED
        if balanced.all():
            break
        side_by_fs = -(driving + side * along) / divisor
        side_by_theta = -side * (fs * across - along * friction) / divisor
        force_by_fs, force_by_theta = _total(side_by_fs), _total(side_by_theta)
        moment_by_fs = _total(side_by_fs * arm)
        moment_by_theta = _total(side_by_theta * arm + side * (x * cos_theta - y * sin_theta))
        turn = (force * moment_by_fs - moment * force_by_fs) / (
            force_by_fs * moment_by_theta - force_by_theta * moment_by_fs
        )
        turn = np.where(balanced, 0.0, np.clip(np.nan_to_num(turn), -_LONGEST_TURN, _LONGEST_TURN))
        change = np.where(balanced, 0.0, -(force + force_by_theta * turn) / force_by_fs)
        fs, theta = fs + np.clip(change, -fs / 2, fs), theta + turn
    solved = balanced[:, 0] & _credible(slices, divisor / fs, theta[:, 0])
    return np.where(solved, fs[:, 0], np.nan), np.where(solved, theta[:, 0], np.nan)


def _credible(slices: Slices, m_alpha: Floats, theta: Floats) -> Bools:
    normal_forces = (m_alpha > np.where(slices.dip < 0, _LEAST_M_ALPHA, 0.0)).all(axis=-1)
    return np.asarray(normal_forces & (theta > _INCLINATIONS[0]) & (theta < _INCLINATIONS[1]))
