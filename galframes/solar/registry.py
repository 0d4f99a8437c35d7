"""The named solar parameter sets, and which of them is the current one."""

import copy
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord
from astropy.utils import classproperty
from astropy.utils.state import ScienceState

from ..messages import warn
from . import current_set, published, values
from .errors import MEASURED, SolarErrors, checked_errors, checked_shared
from .geometry import circular_set, sgr_a_set
from .values import NAMES, Attributes, Choice, Entry, Parameters, Reference

#: A set's name, a set, or a frame that holds one.
SolarLike: TypeAlias = str | Attributes | BaseCoordinateFrame | SkyCoord
#: The name of a set that has errors, or what ``get_from_registry`` gives for one.
ErrorsLike: TypeAlias = str | Mapping[str, Any]
#: Whatever `numpy.random.default_rng` takes.
Seed: TypeAlias = (
    int
    | Sequence[int]
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.Generator
    | None
)


class UnknownSetError(KeyError, ValueError):
    """A `KeyError`, as astropy raises for an unknown set, with a readable message."""

    __str__ = ValueError.__str__


def _entry(
    parameters: Attributes,
    references: Mapping[str, Reference] | None = None,
    error: Attributes | None = None,
    **meta: Any,
) -> Entry:
    if "shared" in meta:
        meta["shared"] = checked_shared(meta["shared"])
    return {
        "parameters": values.checked_set(parameters),
        "references": copy.deepcopy(dict(references or {})),
        "error": checked_errors(error or {}),
        **copy.deepcopy(meta),
    }


_registry = {name: _entry(**state) for name, state in published.SETS.items()}
_registrations = 0


def _lookup(name: str) -> Entry:
    try:
        return _registry[published.ALIASES.get(name, name)]
    except KeyError:
        known = ", ".join([*_registry, *published.ALIASES])
        raise UnknownSetError(f"unknown solar parameter set {name!r}; known: {known}") from None


def choose(value: SolarLike | None) -> Choice:
    """The set that a name, a mapping or a frame stands for; for None, the current one."""
    if value is None:
        return current_set.current().choice
    if isinstance(value, str):
        state = _lookup(value)
    elif isinstance(value, Mapping):
        state = _entry(**value) if "parameters" in value else _entry(value)
    else:
        return _held_by(value)
    return Choice(state["parameters"], state["references"])


def _held_by(frame: BaseCoordinateFrame | SkyCoord) -> Choice:
    held = {k: v for k in NAMES if (v := getattr(frame, k, None)) is not None}
    if not held:
        raise TypeError(
            "solar parameters come from a set's name, a set, or a frame that holds them, "
            f"not from this {type(frame).__name__}"
        )
    # A SkyCoord from galpy has a Sun, and leaves the axes to astropy.
    axes = {k: published.SETS["v4.0"]["parameters"][k] for k in ("galcen_coord", "roll")}
    state = _entry(axes | held, getattr(frame, "frame_attribute_references", None))
    azimuth = getattr(frame, "sun_azimuth", None)
    if azimuth is not None and frame.is_frame_attr_default("sun_azimuth"):
        azimuth = None
    return Choice(state["parameters"], state["references"], azimuth)


def version() -> Hashable:
    """A value that changes whenever the current set or a registered one does."""
    setting = current_set.current()
    return setting.choice, setting.in_block, _registrations


def nearest(parameters: Parameters, judged_by: Collection[str] = NAMES) -> tuple[str, list[str]]:
    """The registered set most like this one, and the parameters in which they differ."""
    found = ((k, values.differences(parameters, v["parameters"])) for k, v in _registry.items())
    return min(found, key=lambda pair: sum(name in judged_by for name in pair[1]))


def name_of(parameters: Parameters) -> str | None:
    """The name of a registered set with exactly these values, if there is one."""
    name, differing = nearest(parameters)
    return None if differing else name


def errors_of(solar: ErrorsLike) -> SolarErrors:
    """The errors of a named set, or of a registry entry. There must be some."""
    if isinstance(solar, str):
        state: Mapping[str, Any] = _lookup(solar)
        label = f"the solar parameter set {solar!r}"
    elif isinstance(solar, Mapping):
        state, label = solar, "this solar parameter set"
    else:
        raise TypeError(f"solar errors come from a set's name, not from {solar!r}")
    if not state.get("error"):
        others = ", ".join(name for name, state in _registry.items() if state["error"])
        raise ValueError(f"{label} has no errors; these have: {others}")
    return SolarErrors(
        label, checked_errors(state["error"]), checked_shared(state.get("shared", {}))
    )


class solar_parameters(ScienceState):
    """The Sun's position and velocity in the Galaxy, which new frames take as their default.

    A *set* is a dict of ``galcen_coord``, ``galcen_distance``, ``galcen_v_sun``, ``z_sun``
    and ``roll``, which mean what they do in `~astropy.coordinates.Galactocentric`, and
    ``v_peculiar``. This class works like astropy's ``galactocentric_frame_defaults``, and
    neither affects the other.

    Examples
    --------
    >>> from galframes import GCA, solar_parameters
    >>> with solar_parameters.set("pre-v4.0"):
    ...     GCA().galcen_distance
    <Quantity 8.3 kpc>
    """

    @classproperty
    def parameters(cls) -> Parameters:
        """A copy of the current set."""
        return cls.get()

    @classproperty
    def references(cls) -> dict[str, Reference]:
        """The sources of the current set, by parameter."""
        return copy.deepcopy(choose(None).references)

    @classmethod
    def get(cls) -> Parameters:
        """Return a copy of the current set.

        Examples
        --------
        >>> from galframes import solar_parameters
        >>> print(solar_parameters.get()["z_sun"])
        14.0 pc
        """
        return copy.deepcopy(choose(None).parameters)

    @classmethod
    def set(cls, value: SolarLike | None) -> current_set.Setting:
        """Make a set the current one, to the end of a ``with`` block or else from now on.

        Each thread or asyncio task uses the set of its own ``with`` block. If it has no block, it
        uses the latest block that is still open. A spawned process starts with the default.

        Parameters
        ----------
        value : str, dict, frame or None
            A set's name, a set, or a frame that holds one, astropy's ``Galactocentric``
            included. A frame gives its ``sun_azimuth`` too. None means the built-in default.

        Examples
        --------
        >>> from galframes import GCA, solar_parameters
        >>> with solar_parameters.set("v4.0"):
        ...     print(GCA().galcen_distance)
        8.122 kpc
        """
        value = published.DEFAULT if value is None else value
        return current_set.Setting(choose(value), value if isinstance(value, str) else "custom")

    @classmethod
    def validate(cls, value: SolarLike | None) -> Parameters:
        """Return the set that `set` would choose, and change nothing.

        Examples
        --------
        >>> from galframes import solar_parameters
        >>> print(solar_parameters.validate("v4.0")["z_sun"])
        20.8 pc
        """
        return copy.deepcopy(choose(published.DEFAULT if value is None else value).parameters)

    @classmethod
    def names(cls) -> list[str]:
        """Return the names of the registered sets.

        Examples
        --------
        >>> from galframes import solar_parameters
        >>> "GRAVITY2022" in solar_parameters.names()
        True
        """
        return list(_registry)

    @classmethod
    def get_from_registry(cls, name: str) -> Entry:
        """Return a copy of a set's ``"parameters"``, ``"references"``, ``"error"`` and metadata.

        Examples
        --------
        >>> from galframes import solar_parameters
        >>> print(solar_parameters.get_from_registry("GRAVITY2022")["error"]["galcen_distance"])
        0.031 kpc
        """
        return copy.deepcopy(_lookup(name))

    @classmethod
    def register(
        cls,
        name: str,
        parameters: Attributes,
        references: Mapping[str, Reference] | None = None,
        **meta: Any,
    ) -> None:
        """Store a set under a name.

        It replaces any set that has this name. If that changes a built-in set, you get a warning.

        Parameters
        ----------
        name : str
        parameters : dict
            The set. Without ``v_peculiar`` it gets (11.1, 12.24, 7.25) km/s.
        references : dict, optional
            Sources, by parameter.
        **meta
            Anything else to keep with the set. ``error`` is a dict of 1-sigma errors, by
            parameter, which are taken to be independent. If one measurement moves several
            parameters, name it in ``shared``, with the fraction of each error that it causes:
            ``{"U": {"v_peculiar": (1, 0, 0), "galcen_v_sun": (1, 0, 0)}}``.

        Examples
        --------
        >>> import astropy.units as u
        >>> from galframes import GCA, solar_parameters
        >>> solar_parameters.register("flat", solar_parameters.get() | {"z_sun": 0 * u.pc})
        >>> print(GCA(solar="flat").z_sun)
        0.0 pc
        """
        if not isinstance(name, str):
            raise TypeError(f"a set's name must be a string, not {name!r}")
        if name in published.ALIASES:
            raise ValueError(f"{name!r} is an alias of {published.ALIASES[name]!r}")
        entry = _entry(parameters, references, **meta)
        if name in published.SETS and not _same_numbers(entry, _entry(**published.SETS[name])):
            warn(f"the built-in solar parameter set {name!r} is being changed")
        global _registrations
        _registry[name], _registrations = entry, _registrations + 1

    @classmethod
    def from_circular(
        cls,
        r_sun: u.Quantity,
        z_sun: u.Quantity,
        v_circ: u.Quantity,
        v_peculiar: u.Quantity = values.STANDARD_PECULIAR,
        tilt: bool = True,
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
        tilt : bool, optional
            With False, the axes stay parallel to the Galactic ones, and the Sun's height is simply
            added to z, as many papers do. The centre is then at l = 0, b = -atan(z_sun / r_sun).

        Examples
        --------
        >>> import astropy.units as u
        >>> from galframes import GCA, solar_parameters
        >>> sun = solar_parameters.from_circular(8 * u.kpc, 25 * u.pc, 220 * u.km / u.s)
        >>> print(GCA(solar=sun).sun_position)
        [8.    0.    0.025] kpc
        """
        if not isinstance(tilt, bool | np.bool_):
            raise TypeError(f"tilt must be True or False, not {tilt!r}")
        return copy.deepcopy(circular_set(r_sun, z_sun, v_circ, v_peculiar, tilt))

    @classmethod
    def from_sgr_a(
        cls,
        distance: u.Quantity,
        pm_l: u.Quantity,
        pm_b: u.Quantity,
        u_sun: u.Quantity,
        z_sun: u.Quantity,
        v_peculiar: u.Quantity = values.STANDARD_PECULIAR,
    ) -> Parameters:
        """Make a set from measurements of Sgr A*, which is taken to be at rest.

        The centre's direction and the roll are astropy's.

        Parameters
        ----------
        distance : `~astropy.units.Quantity`
            The distance to Sgr A*.
        pm_l, pm_b : `~astropy.units.Quantity`
            Its proper motion along l and b, both negative. Reversed and times the distance,
            they are the second and third components of ``galcen_v_sun``.
        u_sun, z_sun : `~astropy.units.Quantity`
            The Sun's speed towards the centre, and its height.
        v_peculiar : `~astropy.units.Quantity`, optional
            The Sun's (U, V, W) relative to the local standard of rest.

        Examples
        --------
        >>> import astropy.units as u
        >>> from galframes import GCA, solar_parameters
        >>> sun = solar_parameters.from_sgr_a(
        ...     8.2 * u.kpc, -6.411 * u.mas / u.yr, -0.219 * u.mas / u.yr,
        ...     u_sun=11.1 * u.km / u.s, z_sun=20.8 * u.pc,
        ... )
        >>> print(GCA(solar=sun).sun_velocity.round(1))
        [ -11.1 -249.2    8.5] km / s
        """
        return copy.deepcopy(sgr_a_set(distance, pm_l, pm_b, u_sun, z_sun, v_peculiar))

    @classmethod
    def sample(cls, name: str, size: int | tuple[int, ...], rng: Seed = None) -> Parameters:
        """Draw Suns from a set's independent measurements, taken as Gaussian.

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

        Examples
        --------
        >>> from galframes import GCA, solar_parameters
        >>> suns = solar_parameters.sample("GRAVITY2022", 1000, rng=1)
        >>> print(GCA(solar=suns).galcen_distance.std().round(2))
        0.03 kpc
        """
        errors, drawn = errors_of(name), cls.validate(name)
        errors.warn_of_exact(MEASURED)
        changes = errors.draw(size, np.random.default_rng(rng))
        return drawn | {k: values.displaced(k, drawn[k], change) for k, change in changes.items()}


solar_parameters.set(None)


def _same_numbers(one: Entry, other: Entry) -> bool:
    return (
        not values.differences(one["parameters"], other["parameters"])
        and one["error"].keys() == other["error"].keys()
        and all(np.all(error == other["error"][name]) for name, error in one["error"].items())
    )
