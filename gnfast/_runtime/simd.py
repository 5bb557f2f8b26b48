"""Which SIMD kernel runs."""

from gnfast._kernels.brandes.dispatch import default_kernel


def simd() -> str:
    """Name the SIMD kernel in use.

    It is the fastest that the CPU runs, unless the environment variable `GNFAST_SIMD` names another.

    Returns
    -------
    {"avx512", "avx2", "portable"}
        All three give the same results, bit for bit.

    Examples
    --------
    >>> simd() in ("avx512", "avx2", "portable")
    True
    """
    return default_kernel()
