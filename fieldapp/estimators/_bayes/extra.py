"""Loading JAX, which comes with the optional `bayes` extra."""

import os
import sys
from importlib.util import find_spec

from forms.errors import Refusal
from forms.extras import missing_extra


def load_sampler(method: str) -> None:
    if not all(map(find_spec, ("jax", "blackjax", "threadpoolctl"))):
        raise Refusal(missing_extra(method, "bayes"))
    if "jax" in sys.modules:
        return
    # Each chain has a thread of its own, and JAX's helper threads would only get in their way.
    os.environ.setdefault("PJRT_NPROC", "1")
    os.environ.setdefault("JAX_CPU_ENABLE_ASYNC_DISPATCH", "false")
    os.environ.setdefault("JAX_PLATFORMS", "cpu")
    try:
        import jax  # noqa: F401
    except (ImportError, RuntimeError) as error:
        raise Refusal(f"{method} needs JAX, which is installed but cannot run on this computer: {error}") from None
