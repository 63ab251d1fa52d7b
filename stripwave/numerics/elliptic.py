"""Complete elliptic integrals, from k² and k'² given separately so that neither is lost to rounding."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ellipkm1

LOG_NEGLIGIBLE = -40.0  # below this ln k², K(k') is ln(4/k) to rounding


def period_ratio(parameter: ArrayLike, complement: ArrayLike) -> NDArray[np.float64]:
    """K(k)/K(k'), where `parameter` is k² and `complement` is k'²."""
    ratio: NDArray[np.float64] = ellipkm1(complement) / ellipkm1(parameter)
    return ratio


def complementary_period(log_parameter: NDArray[np.float64]) -> NDArray[np.float64]:
    """K(k') from ln k², for a k that may underflow."""
    return np.where(log_parameter < LOG_NEGLIGIBLE, np.log(4) - log_parameter / 2, ellipkm1(np.exp(log_parameter)))
