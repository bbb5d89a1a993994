"""The maths by routes that share nothing with the package: mpmath, on the Lévy densities."""

import mpmath as mp

mp.mp.dps = 25


def gbfry(sigma, tau, eta=1, c=1):
    return lambda w: (
        eta * w ** (-1 - tau) * mp.gammainc(tau - sigma, 0, c * w) / mp.gamma(1 - sigma)
    )


def beta_prime(sigma, tau, eta=1, c=1):
    factor = eta * mp.gamma(tau - sigma) / mp.gamma(1 - sigma)
    return lambda w: factor * w ** (-1 - sigma) * (c + w) ** (sigma - tau)


def ggp(sigma, eta=1, zeta=1):
    return lambda w: eta * w ** (-1 - sigma) * mp.exp(-min(zeta * w, 1e6)) / mp.gamma(1 - sigma)


def pareto(tau, scale=1):
    return lambda w: tau * scale**tau * w ** (-1 - tau) if w >= scale else 0


def generalized_pareto(tau, scale=1):
    return lambda w: tau / scale * (1 + w / scale) ** (-1 - tau)


def inverse_gamma(tau, scale=1):
    return lambda w: scale**tau * w ** (-1 - tau) * mp.exp(-min(scale / w, 1e6)) / mp.gamma(tau)


def poisson_lognormal(m, log_u, spread, at_least=False):
    """log P(count = m), or log P(count >= m), about the peak that a bisection finds."""
    m, low, high = mp.mpf(m), -1000, 100
    for _ in range(70):
        peak = (low + high) / mp.mpf(2)
        rising = m - mp.exp(peak) - (peak - log_u) / spread**2 > 0
        low, high = (peak, high) if rising else (low, peak)

    def f(x):
        with mp.workdps(30):
            poisson = mp.exp(max(m * x - mp.exp(min(x, 50)) - mp.loggamma(m + 1), -1e13))
            if at_least:  # the m-th point comes at exp(x), and the weight is above that
                return m * poisson * mp.ncdf(log_u, x, spread)
            return poisson * mp.npdf(x, log_u, spread)

    width = 1 / mp.sqrt(mp.exp(peak) + spread**-2)
    points = [peak + width * j for j in (-100, -25, -8, -2, 0, 2, 8, 25)]
    points = sorted(points + [mp.log(m) + j / mp.sqrt(m) for j in (-40, -8, -2, 0, 2, 8)])
    scale = max(map(f, points))
    with mp.workdps(13):
        area = mp.quad(lambda x: f(x) / scale, points, method="gauss-legendre")
    return float(mp.log(scale * area))


def lognormal(spread, eta=1):
    return lambda w: eta * mp.npdf(mp.log(w), 0, spread) / w


def gamma(shape, eta=1):
    return lambda w: eta * w ** (shape - 1) * mp.exp(-min(w, 1e6)) / mp.gamma(shape)


def _over_log_weight(f, m, u, marks=(), low=-400):
    """The integral of f(w) dw, split about the Poisson peak m / u and about w = 1."""
    peak, width = mp.log(mp.mpf(m) / u), 1 / mp.sqrt(m)
    points = [peak + width * j for j in (-30, -9, -3, 0, 3, 9)] + [-100, -20, -3, 0, 3, 20, 400]
    points = sorted({low, *(p for p in [*points, *map(mp.log, marks)] if p > low)})
    scale = max(f(mp.exp(p)) * mp.exp(p) for p in points)  # quad's tolerance is absolute

    def integrand(x):
        with mp.workdps(25):  # a large count cancels many digits
            return f(mp.exp(x)) * mp.exp(x) / scale

    with mp.workdps(13):
        return scale * mp.quad(integrand, points, method="gauss-legendre")


def mu(density, m, u, marks=()):
    def f(w):
        return mp.exp(max(m * mp.log(u * w) - u * w - mp.loggamma(m + 1), -1e6)) * density(w)

    return float(_over_log_weight(f, m, u, marks))


def psi(density, u, min_count=1, marks=()):
    total = _over_log_weight(lambda w: -mp.expm1(-min(u * w, 1e6)) * density(w), 1, u, marks)
    return float(total) - sum(mu(density, m, u, marks) for m in range(1, min_count))


def tail(density, x):
    return float(_over_log_weight(density, 1, 1 / x, low=mp.log(x)))


def partitions(n, largest=None):
    """Every partition of the integer n, as a decreasing tuple."""
    if n == 0:
        yield ()
    for first in range(min(n, largest or n), 0, -1):
        for rest in partitions(n - first, first):
            yield (first, *rest)


def pitman_yor_probability(counts, sigma, theta):
    """The probability of a spectrum: the EPPF times the number of set partitions like it."""
    n = sum(counts)
    value = mp.fprod(theta + i * sigma for i in range(1, len(counts))) / mp.rf(theta + 1, n - 1)
    value *= mp.factorial(n) * mp.fprod(mp.rf(1 - sigma, m - 1) / mp.factorial(m) for m in counts)
    return value / mp.fprod(mp.factorial(counts.count(m)) for m in set(counts))
