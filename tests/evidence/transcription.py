"""The visit-adjusted algorithm from values to p and q, with whole matrices and loops, and nothing from dcent.

Each function is the step of the same name in docs/methods.md. A matrix has one row and one column for each sample of
the study, and is zero between subjects. Some subject must have three samples, and the design must identify every pair.
It omits intervals, the test of change, capping's rule for far subjects, `shared_covariates`, and the shortcuts of large
fits.
"""

from itertools import combinations, product
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.interpolate import BSpline
from scipy.linalg import orth
from scipy.optimize import minimize
from scipy.stats import norm


def standardise(x):
    return (x - np.nanmean(x)) / np.nanstd(x)


def fixed_effects(s, covariates, trend):
    times, mean = np.unique(s), np.column_stack([s**0, s])
    if trend == "curve":
        knots = np.quantile(times, [0, 0, 0, 0, 0.25, 0.5, 0.75, 1, 1, 1, 1])
        mean = s[:, None] == times if len(times) <= 12 else BSpline.design_matrix(s, knots, 3).toarray()
    return np.column_stack([mean, *covariates]).astype(float)


def capping(y, x, s):
    """Of one feature's measured samples."""

    def centre_and_reach(v):
        low, median, high = np.quantile(v, [0.05, 0.5, 0.95])
        return median, 3 * max(1.4826 * np.median(abs(v - median)), (high - low) / 3.2897)

    def fitted(columns, v):
        return columns @ np.linalg.lstsq(columns, v)[0]

    (centre, reach), unfitted = centre_and_reach(y), np.sqrt(len(y) / (len(y) - x.shape[1]))
    if np.mean(y == centre) > 0.5:
        reach = max(reach * unfitted, np.median(abs(y - centre)[y != centre]))
        return np.clip(y, centre - reach, centre + reach)
    for _ in range(2):
        trend = fitted(x, np.clip(y, centre - reach, centre + reach))
        shift, reach = centre_and_reach(y - trend)
        centre, reach = trend + shift, reach * unfitted
    spread = fitted(np.column_stack([s**0, s, s**2]), np.minimum(abs(y - centre), reach))
    reach = reach * np.clip(spread / spread.mean(), 1, 1.5)
    return np.clip(y, centre - reach, centre + reach)


def reml(y, x, b):
    """A feature's own θ, whose covariance matrix is V = Σ θ_m B_m."""

    def profiled(factor):
        theta = np.array([factor[0] ** 2, *[factor[0] * factor[1]] * 2, factor[1] ** 2 + factor[2] ** 2, 1])
        v, free = np.tensordot(theta, b, 1), len(y) - x.shape[1]
        wx, wy = np.hsplit(np.linalg.solve(v, np.column_stack([x, y])), [-1])
        squares = (y - x @ np.linalg.solve(x.T @ wx, wx.T @ y)) @ wy[:, 0]
        criterion = np.linalg.slogdet(v)[1] + np.linalg.slogdet(x.T @ wx)[1] + free * np.log(squares)
        return criterion, theta * squares / free

    return profiled(minimize(lambda factor: profiled(factor)[0], [1, 0, 1], method="BFGS", jac="3-point").x)[1]


def degrees_of_freedom(w, hat, s, same):
    """W with the levels, the trends and the remainder each discounted by its leverage; and the levels' share left."""
    centred = s - same @ s / same.sum(axis=1)
    level = same / same.sum(axis=1)
    trend = same * np.outer(centred, centred) / np.maximum(same @ centred**2, 1e-20)
    strata = level, trend, np.eye(len(s)) - level - trend
    left = [1 - np.trace(part @ hat) / np.trace(part) for part in strata]
    discount = sum(share**0.25 * part for share, part in zip(left, strata, strict=True))
    return discount @ w @ discount, left[0]


def first_step(y, x, s, b):
    """All that the pairs need of one feature. Its missing samples get zero weight."""
    seen = ~np.isnan(y)
    x, s, b, back = orth(x[seen]), s[seen], b[:, seen][:, :, seen], np.eye(len(y))[:, seen]
    y = standardise(capping(standardise(y[seen]), x, s))
    own = reml(y, x, b)
    w = np.linalg.inv(np.tensordot(own, b, 1))
    hat = x @ np.linalg.solve(x.T @ w @ x, x.T @ w)
    discounted, left = degrees_of_freedom(w, hat, s, b[0])
    measured = len(np.unique(b[0], axis=0))
    wr, w = back @ w @ (y - hat @ y), back @ discounted @ back.T
    return SimpleNamespace(own=own, wr=wr, w=w, measured=measured, free_subjects=measured * left)


def scoring_step(j, k, b, subject):
    """Each subject's part of θ = I⁻¹g, and I⁻¹."""
    parts = j.wr * (b @ k.wr)
    g = np.array([parts[:, subject == i].sum(axis=1) for i in np.unique(subject)])
    inverse = np.linalg.inv(np.einsum("mst,nst->mn", j.w @ b @ k.w, b))
    return g @ inverse, inverse


def guard(own, inverse, c):
    return c @ own > 1.64 * np.sqrt(2 * c @ inverse @ c)


def denominator(own, theta, c):
    """The factor on a feature's REML variance, in the visit and marginal networks."""
    return max(c @ theta / (c @ own), 1)


def typical_subjects(s, subject):
    """Each subject's count of samples, mean time and sum of squares of time; their group's, if over seven differ."""
    times = pd.Series(s).groupby(subject)
    each = pd.DataFrame({"n": times.size(), "mean": times.mean(), "squares": times.var(ddof=0) * times.size()}).round(9)
    if len(each.drop_duplicates()) <= 7:
        return each.to_numpy()

    def band(v, cuts):
        return pd.Series(np.searchsorted(np.quantile(v, cuts, method="lower"), v), v.index)

    third = band(each["squares"][each["squares"] > 0], [1 / 3, 2 / 3])
    group = 2 * third + each["mean"].groupby(third).transform(band, [1 / 2])
    return each.groupby(group.fillna(-1)).transform("mean").to_numpy()


def sampling_shares(own, c, typical):
    """κ, the remainders' share and the effective subjects. A subject is a level, a trend and n - 2 remainders."""
    z = np.array([[[n**0.5, n**0.5 * mean], [0, squares**0.5], [0, 0]] for n, mean, squares in typical])
    counts = np.array([[1, squares > 0, max(n - 2, 0)] for n, _, squares in typical])
    b = np.array([z[:, :, [u]] * z[:, None, :, v] for u, v in np.ndindex(2, 2)] + [[np.eye(3)] * len(z)])
    w = np.linalg.inv(v := np.tensordot(own, b, 1))
    information = np.einsum("is,mist,nist->mn", counts, w @ b @ w, b)
    form = np.tensordot(np.linalg.solve(information, c), w @ b @ w, 1)  # the estimate is Σ r_j' form r_k
    by_error, by_all = (np.einsum("is,iss->is", counts, m @ m) for m in (form * own[4], form @ v))
    shares = by_all / by_all.sum()
    return by_error.sum() / by_all.sum(), shares[:, 2].sum(), 1 / (shares.sum(axis=1) ** 2).sum()


def shared_noise(rho_visit, kappa_j, kappa_k):
    return 1 + min(rho_visit**2 * np.sqrt(kappa_j * kappa_k), 1)


def t_tails(z, nu, phi):
    return np.sqrt((1.5 - max(nu / phi, 2)) * np.log1p(-min(z**2 / nu, 1 - 1e-12)))


def carry_over(wr, s, b):
    """Bartlett's 2 Σ r² of one feature. A subject's samples are in order of time."""
    same = b[0] * np.outer(wr != 0, wr != 0)
    n, place = same.sum(axis=1), np.tril(b[0]).sum(axis=1)
    lines = orth(np.hstack([same, same * s[:, None]]))
    off_lines = np.diag(n > 0) - lines @ lines.T
    beyond = np.outer(e := off_lines @ wr, e) * np.trace(off_lines) / (e @ e) - off_lines
    lags = [same * (n > 3) * (place[:, None] - place == lag) for lag in range(1, int(place.max()))]
    chi2 = np.array([(at * beyond).sum() ** 2 / (at @ (1 - 2 / n.clip(1))).sum() if at.any() else 1 for at in lags])
    subjects = (1 / n[n > 3]).sum()
    return max(2 * (chi2 - 1).sum() / np.trace(off_lines), 0) * subjects / (subjects - 1) if chi2[0] > 9 else 0


def excess_variance(pairs, size):
    """φ of each pair. With up to 64 features, all are partners."""
    own, total, count = {}, np.zeros(size), np.zeros(size)
    for (j, k), pair in pairs.items():
        n, squares = pair.effective, (pair.h**2).sum() / pair.variance
        own[j, k] = max(n * squares - pair.z**2, 0) / (n - 1) / (1 + min(pair.z**2 / pair.nu, 1))
        total[[j, k]] += min(own[j, k] / pair.carried, 8)
        count[[j, k]] += 1
    overall = total.sum() / max(count.sum(), 1)
    mean = (total + 3 * overall) / (count + 3)
    general = {(j, k): max(1, min(m := mean[j] * mean[k] / overall, 2 * (m - 0.1) - 1)) for j, k in pairs}
    return {at: max(general[at] * p.carried, own[at] / (1 + 2 / np.sqrt(p.effective))) for at, p in pairs.items()}


def ceiling(pair, kind):
    most = 1.6 * abs(pair.h.sum()) / np.sqrt((pair.h**2).sum())
    return most if kind == "visit" else t_tails(most, pair.nu, 1)


def benjamini_hochberg(p):
    return np.array([min(other * len(p) / (p <= other).sum() for other in p[p >= one]) for one in p])


def p_values(values, subject, time, covariates=(), trend="line", origin=None):
    """Each pair's p by kind of network, from (samples, features) values. The marginal one is at the mean time."""
    s, size = standardise(time), values.shape[1]
    o = 0 if origin is None else (origin - time.mean()) / time.std()
    contrasts = {"slope": [0, 0, 0, 1, 0], "intercept": [1, o, o, o * o, 0], "visit": [0, 0, 0, 0, 1]}
    same, typical = subject[:, None] == subject, typical_subjects(s, subject)
    b = np.array([same * np.outer(u, v) for u, v in product([s**0, s], repeat=2)] + [np.eye(len(s))])
    features = [first_step(y, fixed_effects(s, covariates, trend), s, b) for y in values.T]
    alone = [scoring_step(f, f, b, subject) for f in features]
    steps = {(j, k): scoring_step(features[j], features[k], b, subject) for j, k in combinations(range(size), 2)}
    found = {}
    for kind, c in {**contrasts, "marginal": [1, 0, 0, 0, 1]}.items():
        c, pairs = np.array(c), {}
        for f, (parts, inverse) in zip(features, alone, strict=True):
            f.varies = kind == "marginal" or guard(f.own, inverse, c)
            f.factor = denominator(f.own, parts.sum(axis=0), c) if kind in ("visit", "marginal") else 1
            f.kappa, remainders, effective = sampling_shares(f.own, c, typical)
            f.added = remainders * carry_over(f.wr, s, b) * (trend != "line")
            f.effective = max(effective * f.measured / len(typical), 2)
        for at, (parts, inverse) in steps.items():
            j, k = features[at[0]], features[at[1]]
            if j.varies and k.varies:
                h, variance = parts @ c, c @ inverse @ c
                if kind in ("slope", "intercept"):
                    variance *= shared_noise(parts[:, 4].sum() / np.sqrt(j.own[4] * k.own[4]), j.kappa, k.kappa)
                nu = max((c @ j.own) * (c @ k.own) / variance, min(j.free_subjects, k.free_subjects), 3)
                variance, effective = variance * j.factor * k.factor, np.sqrt(j.effective * k.effective)
                z, carried = abs(h.sum()) / np.sqrt(variance), 1 + np.sqrt(j.added * k.added)
                pairs[at] = SimpleNamespace(h=h, variance=variance, z=z, nu=nu, effective=effective, carried=carried)
        phi = excess_variance(pairs, size)
        z = {at: min(t_tails(pair.z, pair.nu, phi[at]), ceiling(pair, kind)) for at, pair in pairs.items()}
        found[kind] = 2 * norm.sf([z.get(at, 0) for at in steps])
    return found
