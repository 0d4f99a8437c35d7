"""The named solar parameter sets, and which of them is in force."""

import copy
import warnings
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import astropy.units as u
import numpy as np
from astropy.utils import classproperty
from astropy.utils.exceptions import AstropyUserWarning
from astropy.utils.state import ScienceState

from . import published, values
from .geometry import circular_set
from .values import NAMES, Parameters


class Choice(NamedTuple):
    """A checked set with its references. Shared between frames, so never changed."""

    parameters: Parameters
    references: dict[str, Any]


class UnknownSetError(KeyError, ValueError):
    """A `KeyError`, as astropy raises for an unknown set, with a readable message."""

    __str__ = ValueError.__str__


def _entry(
    parameters: Mapping[str, Any], references: Any = None, error: Any = None, **meta: Any
) -> dict[str, Any]:
    return {
        "parameters": values.checked_set(parameters),
        "references": copy.deepcopy(dict(references or {})),
        "error": values.checked_errors(error or {}),
        **copy.deepcopy(meta),
    }


_registry = {name: _entry(**state) for name, state in published.SETS.items()}


def _lookup(name: str) -> dict[str, Any]:
    try:
        return _registry[published.ALIASES.get(name, name)]
    except KeyError:
        known = ", ".join([*_registry, *published.ALIASES])
        raise UnknownSetError(f"unknown solar parameter set {name!r}; known: {known}") from None


def choose(value: Any) -> Choice:
    """The set that a name, a mapping or a frame stands for; for None, the one in force."""
    if value is None:
        return solar_parameters._value
    if isinstance(value, str):
        state = _lookup(value)
    elif isinstance(value, Mapping):
        state = _entry(**value) if "parameters" in value else _entry(value)
    else:
        held = {k: v for k in NAMES if (v := getattr(value, k, None)) is not None}
        if not held:
            raise TypeError(
                "solar parameters come from a set's name, a set, or a frame that holds them, "
                f"not from this {type(value).__name__}"
            )
        state = _entry(held, getattr(value, "frame_attribute_references", None))
    return Choice(state["parameters"], state["references"])


def in_block() -> bool:
    """Whether a ``with solar_parameters.set(...)`` block is open."""
    return _Restore.open_blocks > 0


def nearest(parameters: Parameters) -> tuple[str, list[str]]:
    """The registered set most like this one, and the parameters in which they differ."""
    found = ((k, values.differences(parameters, v["parameters"])) for k, v in _registry.items())
    return min(found, key=lambda pair: len(pair[1]))


def name_of(parameters: Parameters) -> str | None:
    """The name of a registered set with exactly these values, if there is one."""
    name, differing = nearest(parameters)
    return None if differing else name


def errors_of(solar: Any) -> dict[str, u.Quantity]:
    """The 1-sigma errors of a named set, or of a registry entry. There must be some."""
    if isinstance(solar, str):
        errors, label = _lookup(solar)["error"], f"the solar parameter set {solar!r}"
    elif isinstance(solar, Mapping):
        errors, label = values.checked_errors(solar.get("error") or {}), "this solar parameter set"
    else:
        raise TypeError(f"solar errors come from a set's name, not from {solar!r}")
    if not errors:
        others = ", ".join(name for name, state in _registry.items() if state["error"])
        raise ValueError(f"{label} has no errors; these have: {others}")
    return errors


class _Restore:
    """What ``set`` returns: as a context manager, it brings back the earlier choice."""

    open_blocks: ClassVar[int] = 0

    def __init__(self, earlier: Choice) -> None:
        self._earlier = earlier

    def __enter__(self) -> None:
        _Restore.open_blocks += 1

    def __exit__(self, *exception: object) -> None:
        _Restore.open_blocks -= 1
        solar_parameters._value = self._earlier

    def __repr__(self) -> str:
        return f"<ScienceState solar_parameters: {name_of(choose(None).parameters) or 'custom'}>"


class solar_parameters(ScienceState):
    """The Sun's place and motion in the Galaxy, as used by frames made from now on.

    A *set* is a dict of ``galcen_coord``, ``galcen_distance``, ``galcen_v_sun``, ``z_sun``
    and ``roll``, which mean what they do in `~astropy.coordinates.Galactocentric`, and
    ``v_peculiar``. This class works like astropy's ``galactocentric_frame_defaults``, and
    neither affects the other. The choice is process-wide: threads should pass ``solar=``.

    Examples
    --------
    >>> from galframes import GCA, solar_parameters
    >>> with solar_parameters.set("pre-v4.0"):
    ...     GCA().galcen_distance
    <Quantity 8.3 kpc>
    """

    _value: ClassVar[Choice] = choose(published.DEFAULT)

    @classproperty
    def parameters(cls) -> Parameters:
        """A copy of the set in force."""
        return cls.get()

    @classproperty
    def references(cls) -> dict[str, Any]:
        """The sources of the set in force, by parameter."""
        return copy.deepcopy(cls._value.references)

    @classmethod
    def get(cls) -> Parameters:
        """Return a copy of the set in force."""
        return copy.deepcopy(cls._value.parameters)

    @classmethod
    def set(cls, value: Any) -> _Restore:
        """Put a set in force: for good, or to the end of the ``with`` block.

        Parameters
        ----------
        value : str, dict, frame or None
            A set's name, a set, or a frame that holds one, astropy's ``Galactocentric``
            included. None stands for the built-in default.
        """
        restore = _Restore(cls._value)
        cls._value = choose(published.DEFAULT if value is None else value)
        return restore

    @classmethod
    def validate(cls, value: Any) -> Parameters:
        """Return the set that `set` would put in force, and change nothing."""
        return copy.deepcopy(choose(published.DEFAULT if value is None else value).parameters)

    @classmethod
    def names(cls) -> list[str]:
        """Return the names of the registered sets."""
        return list(_registry)

    @classmethod
    def get_from_registry(cls, name: str) -> dict[str, Any]:
        """Return a copy of a set's ``"parameters"``, ``"references"``, ``"error"`` and metadata."""
        return copy.deepcopy(_lookup(name))

    @classmethod
    def register(
        cls, name: str, parameters: Mapping[str, Any], references: Any = None, **meta: Any
    ) -> None:
        """Store a set under a name, replacing any that has it. Changing a built-in set warns.

        Parameters
        ----------
        name : str
        parameters : dict
            The set. Without ``v_peculiar`` it gets (11.1, 12.24, 7.25) km/s.
        references : dict, optional
            Sources, by parameter.
        **meta
            Kept with the set. ``error`` is a dict of 1-sigma errors, by parameter.
        """
        if not isinstance(name, str):
            raise TypeError(f"a set's name must be a string, not {name!r}")
        if name in published.ALIASES:
            raise ValueError(f"{name!r} is an alias of {published.ALIASES[name]!r}")
        entry = _entry(parameters, references, **meta)
        if name in published.SETS and not _same_numbers(entry, _entry(**published.SETS[name])):
            message = f"the built-in solar parameter set {name!r} is being changed"
            warnings.warn(message, AstropyUserWarning, stacklevel=2)
        _registry[name] = entry

    @classmethod
    def from_circular(
        cls,
        r_sun: u.Quantity,
        z_sun: u.Quantity,
        v_circ: u.Quantity,
        v_peculiar: Any = values.STANDARD_PECULIAR,
    ) -> Parameters:
        """Make a set from the numbers that describe a Galaxy model.

        The centre is put at l = b = 0, with the roll that keeps the Galactic y axis in the plane.

        Parameters
        ----------
        r_sun, z_sun : `~astropy.units.Quantity`
            The Sun's distance from the axis (not from the centre), and its height.
        v_circ : `~astropy.units.Quantity`
            The circular speed at the Sun, which is positive.
        v_peculiar : `~astropy.units.Quantity`, optional
            The Sun's (U, V, W) relative to the local standard of rest.
        """
        return copy.deepcopy(circular_set(r_sun, z_sun, v_circ, v_peculiar))

    @classmethod
    def sample(cls, name: str, size: int | tuple[int, ...], rng: Any = None) -> Parameters:
        """Draw Suns from a set's errors, taken as Gaussian and independent.

        Parameters
        ----------
        name : str
            A registered set that has errors.
        size : int or tuple of int
            The shape of the draws. Use ``(n, 1)`` to pair n Suns with each of a row of stars.
        rng : int or `numpy.random.Generator`, optional
            A seed or a generator.

        Returns
        -------
        dict
            A set, in which each parameter that has an error is an array.
        """
        errors, drawn = errors_of(name), cls.validate(name)
        generator = np.random.default_rng(rng)
        for key in (key for key in NAMES if key in errors):
            change = [sigma * generator.standard_normal(size) for sigma in errors[key].ravel()]
            drawn[key] = values.displaced(key, drawn[key], change)
        return drawn


def _same_numbers(one: dict[str, Any], other: dict[str, Any]) -> bool:
    return (
        not values.differences(one["parameters"], other["parameters"])
        and one["error"].keys() == other["error"].keys()
        and all(np.all(error == other["error"][name]) for name, error in one["error"].items())
    )
