"""Running BlackJAX's No-U-Turn sampler on a model, one thread for each chain, until the draws are enough."""

import math
import os
import threading
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from blackjax.adaptation.step_size import DualAveragingAdaptationState, dual_averaging_adaptation
from blackjax.mcmc import nuts
from blackjax.mcmc.hmc import HMCState
from jax import Array
from threadpoolctl import threadpool_limits

from fieldapp.estimators._bayes.posterior import ENOUGH_DRAWS, Draws, Mixing, SamplerSettings
from fieldapp.estimators._bayes.samples import Floats
from fieldapp.estimators._bayes.whitening import Whitening, whitened
from forms.progress import Progress

_WARM_UP = (25, 55, 30)
_MOST_DOUBLINGS = 8
_FIRST_DRAWS, _MOST_DRAWS = 800, 10_000
_GOOD_R_HAT = 1.03
_FIRST_STEP = 0.1
# These halve the time to compile, and cost the sampler nothing.
_QUICK_COMPILER: dict[str, Any] = {"xla_cpu_use_fusion_emitters": False, "xla_backend_optimization_level": 1}


class Problem(NamedTuple):
    model: Callable[..., tuple[Array, Mapping[str, Array]]]
    """From named parameters and the arguments, to the log posterior and the quantities to record."""
    arguments: tuple[Any, ...]
    start: Mapping[str, Floats]
    """The last of these must be near a standard normal already, and is left out of the whitening."""
    held: Collection[str]
    judge: Callable[[Draws], Mixing]
    acceptance: float = 0.85


@dataclass
class _Chain:
    number: int
    state: HMCState
    adaptation: DualAveragingAdaptationState
    draws: list[Any] = field(default_factory=list)
    steps: int = 0


def sample(problem: Problem, settings: SamplerSettings, progress: Progress) -> tuple[Draws, Draws]:
    """The recorded quantities, and what the sampler did."""
    # The matrices are small, and idle BLAS threads would spin on the cores that the chains need.
    with np.errstate(all="ignore"), jax.enable_x64(True), threadpool_limits(1):
        sampler = _Sampler(problem, settings, progress)
        sampler.warm_up()
        wanted = settings.draws or math.ceil(_FIRST_DRAWS / settings.chains)
        most = settings.draws or math.ceil(_MOST_DRAWS / settings.chains)
        while True:
            recorded, stats = sampler.draw_until(wanted)
            if wanted >= most:
                return recorded, stats
            mixing = problem.judge(recorded)
            if mixing.ess >= ENOUGH_DRAWS and mixing.r_hat <= _GOOD_R_HAT:
                return recorded, stats
            wanted = min(math.ceil(wanted * np.clip(ENOUGH_DRAWS / max(mixing.ess, 1), 1.15, 1.6)), most)


class _Sampler:
    def __init__(self, problem: Problem, settings: SamplerSettings, progress: Progress) -> None:
        self._problem, self._seed, self._progress = problem, settings.seed, progress
        self._arguments = jax.device_put(problem.arguments)
        progress("Compiling the model", 0, 0)
        start = np.concatenate([np.ravel(value) for value in problem.start.values()])
        self._gradient = _compiled(jax.value_and_grad(self._model, has_aux=True), start, self._arguments)
        self._whiten(start)
        spread = np.random.default_rng(settings.seed).standard_normal((settings.chains, len(start)))
        self._chains = [_Chain(n, self._state_at(z), _adapting_from(_FIRST_STEP)) for n, z in enumerate(spread)]
        progress("Compiling the sampler", 0, 0)
        self._step = _compiled(self._one_step, *self._step_arguments(self._chains[0], adapting=True))

    def warm_up(self) -> None:
        """Each of three windows tunes the step. The first also whitens afresh, and the second rescales."""
        states = self._window(0)
        before = self._whitening
        self._whiten(before.point_at(np.mean([state.position for state in states], axis=0)))
        for chain in self._chains:
            point = before.point_at(np.asarray(chain.state.position))
            chain.state = self._state_at(self._whitening.coordinates_of(point))
        positions, _, slopes = (np.var(part, axis=0) for part in zip(*self._window(1), strict=True))
        # A coordinate whose chains have barely moved yet gets the scale that its gradient suggests.
        self._scales = np.maximum(positions, np.sqrt((positions + 1e-3) / (slopes + 1e-3)))
        self._window(2)

    def _window(self, number: int) -> list[HMCState]:
        """Its later states, from every chain. The chains then share one step size."""
        self._advance(_WARM_UP[number], "Warming up", sum(_WARM_UP[:number]), sum(_WARM_UP), adapting=True)
        states = [draw[0] for chain in self._chains for draw in chain.draws[_WARM_UP[number] // 3 :]]
        step = math.exp(np.median([float(chain.adaptation.log_step_size_avg) for chain in self._chains]))
        for chain in self._chains:
            chain.draws, chain.adaptation = [], _adapting_from(step)
        return states

    def _whiten(self, start: Floats) -> None:
        sizes = {name: np.size(value) for name, value in self._problem.start.items()}
        held = np.repeat([name in self._problem.held for name in sizes], list(sizes.values()))
        self._whitening = whitened(self._height_and_slope, start, len(start) - list(sizes.values())[-1], held)
        self._scales = np.ones(len(start))
        self._on_device = jax.device_put((self._whitening, self._arguments))

    def draw_until(self, wanted: int) -> tuple[Draws, Draws]:
        done = len(self._chains[0].draws)
        self._advance(wanted - done, "Sampling", done, wanted, adapting=False)

        def stacked(part: int) -> Draws:
            names = self._chains[0].draws[0][part]
            return {n: np.array([[draw[part][n] for draw in chain.draws] for chain in self._chains]) for n in names}

        return stacked(1), stacked(2)

    def _advance(self, steps: int, stage: str, before: int, total: int, *, adapting: bool) -> None:
        stop, chains = threading.Event(), self._chains
        first = sum(chain.steps for chain in chains) - before * len(chains)

        def run(chain: _Chain) -> None:
            with jax.enable_x64(True):
                for _ in range(steps):
                    if stop.is_set():
                        return
                    chain.state, chain.adaptation, *kept = self._step(*self._step_arguments(chain, adapting=adapting))
                    chain.draws.append(jax.tree.map(np.array, (chain.state, *kept)))
                    chain.steps += 1

        with ThreadPoolExecutor(min(len(chains), os.cpu_count() or 1)) as pool:
            running = [pool.submit(run, chain) for chain in chains]
            try:
                while wait(running, timeout=0.2).not_done:
                    self._progress(stage, sum(chain.steps for chain in chains) - first, total * len(chains))
            finally:
                stop.set()
        for future in running:
            future.result()

    def _step_arguments(self, chain: _Chain, *, adapting: bool) -> tuple[Any, ...]:
        # A step's random numbers depend on nothing but these, so the number of cores makes no difference.
        key = np.random.SeedSequence([self._seed, chain.number, chain.steps]).generate_state(2)
        return key, chain.state, chain.adaptation, np.bool_(adapting), self._scales, *self._on_device

    def _one_step(
        self,
        key: Array,
        state: HMCState,
        adaptation: DualAveragingAdaptationState,
        adapting: Array,
        scales: Array,
        whitening: Whitening,
        arguments: tuple[Any, ...],
    ) -> tuple[HMCState, DualAveragingAdaptationState, Mapping[str, Array], Mapping[str, Array]]:
        def model(z: Array) -> tuple[Array, Mapping[str, Array]]:
            linked = len(whitening.matrix)
            return self._model(jnp.append(whitening.matrix @ z[:linked], z[linked:]) + whitening.centre, arguments)

        step_size = jnp.exp(adaptation.log_step_size)
        state, info = nuts.build_kernel()(key, state, lambda z: model(z)[0], step_size, scales, _MOST_DOUBLINGS)
        adapted = dual_averaging_adaptation(self._problem.acceptance)[1](adaptation, info.acceptance_rate)
        stats = {
            "diverging": info.is_divergent,
            "energy": info.energy,
            "lp": state.logdensity,
            "n_steps": info.num_integration_steps,
            "acceptance_rate": info.acceptance_rate,
            "step_size": step_size,
        }
        adaptation = jax.tree.map(lambda new, old: jnp.where(adapting, new, old), adapted, adaptation)
        return state, adaptation, model(state.position)[1], stats

    def _model(self, point: Array, arguments: tuple[Any, ...]) -> tuple[Array, Mapping[str, Array]]:
        start = self._problem.start
        parts = jnp.split(point, np.cumsum([np.size(value) for value in start.values()])[:-1])
        named = {name: part.reshape(np.shape(start[name])) for name, part in zip(start, parts, strict=True)}
        return self._problem.model(named, *arguments)

    def _height_and_slope(self, point: Floats) -> tuple[float, Floats]:
        self._progress("Finding the best fit", 0, 0)
        (height, _), slope = self._gradient(point, self._arguments)
        return float(height), np.asarray(slope)

    def _state_at(self, z: Floats) -> HMCState:
        matrix = self._whitening.matrix
        height, slope = self._height_and_slope(self._whitening.point_at(z))
        if not np.isfinite(height + slope.sum()):
            return self._state_at(z / 2)
        return HMCState(z, np.float64(height), np.append(slope[: len(matrix)] @ matrix, slope[len(matrix) :]))


def _adapting_from(step: float) -> DualAveragingAdaptationState:
    log_step = np.log(step)
    return DualAveragingAdaptationState(log_step, log_step, np.int64(1), np.float64(0), log_step)


def _compiled(function: Callable[..., Any], *arguments: Any) -> Callable[..., Any]:
    lowered = jax.jit(function).lower(*arguments)
    try:
        return lowered.compile(_QUICK_COMPILER)
    except jax.errors.JaxRuntimeError:
        # Another version of JAX may not know those options.
        return lowered.compile()
