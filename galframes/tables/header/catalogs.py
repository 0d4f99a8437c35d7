"""What catalogs call their columns, and all that is particular to Gaia, SIMBAD and HYG.

The names are in lower case here, and match in any letter case.
"""

import re

import astropy.units as u

# The names of components.

#: The names of each component, besides its own: Gaia's, VizieR's, SIMBAD's and HYG's.
#: Left out on purpose: VLSR, which is not heliocentric; pm_ra, which in astropy lacks the
#: factor cos(dec); pmX and pmY, whose axes and signs vary; U, V and W, since V is a magnitude.
SYNONYMS = {
    "ra": "ra_icrs raicrs radeg ra_d raj2000 rahms _ra_icrs _ra.icrs _raj2000 _ra",
    "dec": "de de_icrs deicrs dedeg dec_d dej2000 decj2000 dedms _de_icrs _de.icrs _dej2000 _de",
    "l": "glon _glon",
    "b": "glat _glat",
    "distance": "dist",
    "parallax": "plx plx_value",
    "pm_ra_cosdec": "pmra pmra* pmra_",
    "pm_dec": "pmdec pmde",
    "pm_l_cosb": "pmglon pmglon*",
    "pm_b": "pmglat",
    "radial_velocity": "rv hrv rv_value rvz_radvel",
    "v_x": "vx",
    "v_y": "vy",
    "v_z": "vz",
    "v_R": "vr",
    "v_phi": "vphi",
    "v_T": "vt",
    "v_r": "vr",
    "v_theta": "vtheta",
}

#: Surveys' names, which count only where a table has none of the above.
SURVEY_NAMES = {
    "ra": "raj",
    "dec": "decj",
    "radial_velocity": "radvel rvel vlos vhelio vhelio_avg",
}

#: Where a catalog gives one quantity twice, the first name gives way to any of the others. So
#: does a name with a leading underscore, which marks a column that VizieR computed.
GIVES_WAY = {
    "raj2000": "ra_icrs",  # VizieR's Gaia tables: moved from Gaia's epoch to 2000
    "dej2000": "de_icrs",
    "_raj2000": "_ra_icrs _ra.icrs",
    "_dej2000": "_de_icrs _de.icrs",
    "rahms": "raicrs radeg",  # rounded text
    "dedms": "deicrs dedeg",
    "ra": "ra_d",
    "dec": "dec_d",
    "rvz_radvel": "rv_value",
}

#: The UCDs of each role, without the words that leave their meaning alone. Those with
#: underscores are of the old style.
UCDS = {
    "ra": "pos.eq.ra pos_eq_ra",
    "dec": "pos.eq.dec pos_eq_dec",
    "l": "pos.galactic.lon pos_gal_lon",
    "b": "pos.galactic.lat pos_gal_lat",
    "distance": "pos.distance phys_distance_true pos_gal_hc",
    "parallax": "pos.parallax pos.parallax.trig pos_parlx pos_parlx_trig",
    "distmod": "phot.mag.distmod phot_dist-mod",
    "pm_ra_cosdec": "pos.pm;pos.eq.ra pos_eq_pmra",
    "pm_dec": "pos.pm;pos.eq.dec pos_eq_pmdec",
    "pm_l_cosb": "pos.pm;pos.galactic.lon",
    "pm_b": "pos.pm;pos.galactic.lat",
    "radial_velocity": "spect.dopplerveloc spect.dopplerveloc.opt phys.veloc;pos.heliocentric "
    "phys.veloc;pos.barycenter veloc_hc veloc_barycenter",
    "v_lsrk": "phys.veloc;pos.lsr spect.dopplerveloc;pos.lsr spect.dopplerveloc.radio;pos.lsr "
    "veloc_lsr",
}

# The names of errors.

#: The names of a column's error, from its own name. The second group counts only without the first.
ERRORS = ("{}_error", "e_{}", "{}_err")
RARER_ERRORS = ("{}err", "e{}", "{}_e", "{}_unc", "err_{}")
#: The names of its errors below and above.
SIZES = (("{}_em", "{}_ep"), ("{}err2", "{}err1"), ("{}_err2", "{}_err1"))
#: What takes the place of a median's mark in the names of the 16th and 84th percentiles.
MEDIANS = {"50": ("16", "84"), "_med": ("_lo", "_hi")}

#: Text that stands for a missing number.
BLANKS = (
    *("", "nan", "null", "none", "na", "n/a", "#n/a", "<na>"),
    *("-", "--", "---", "...", "~", "?", "*"),
)

# What is particular to Gaia.

#: The archive gives these the UCD of a radial velocity or of its error. They are line widths and
#: a range.
WRONG_UCDS = ("vbroad", "vbroad_error", "e_vbroad", "rv_amplitude_robust", "rvamp")
#: In a cone search, this column is the angle from the centre, in degrees.
CONE_OFFSET = "dist"
#: The archive's own distances, which need no mention beside its parallax.
GAIA_DISTANCES = ("distance_gspphot", "distance_msc")
#: Position errors by these names are in mas, in a table that has one of the marks.
GAIA_POSITION_ERRORS = ("ra_error", "dec_error", "e_ra_icrs", "e_de_icrs")
GAIA_MARKS = ("source_id", "parallax_error", "ra_dec_corr", "radecor", "ruwe", "source", "dr3name")

# What is particular to SIMBAD.

#: Its lists hold both angles in one column, and both proper motions in another.
SIMBAD_COORDINATES = re.compile(r"coord1_\((icrs|fk5|fk4|gal),[^/]*(?:/(.*))?\)")
SIMBAD_MOTIONS = "pm"
SIMBAD_NO_COORDINATES = "No Coord."
SIMBAD_ERRORS = {"plx_value": "plx_err plx_error", "rvz_radvel": "rvz_err rvz_error"}
#: The error of the radial velocity is that of a redshift, in the rows where the type is "z".
SIMBAD_VELOCITY_ERROR, SIMBAD_VELOCITY_TYPE = "rvz_err", "rvz_type"

# What is particular to HYG, which labels none of its units.

#: A table is HYG if it has all the first names of a row, and so many of the second.
HYG_SIGNS = [
    ("ra dec dist", 1, "rarad comp_primary proper bf"),
    ("ra dec distance", 2, "starid gliese bayerflamsteed propername colorindex"),  # version 2
]
#: Other catalogs of bright stars have these names too, so they leave a doubt.
HYG_WEAK_SIGNS = [("ra dec dist", 3, "hip hd hr gl absmag spect ci")]
HYG_UNITS = {
    "ra": u.hourangle,
    **dict.fromkeys(["dist", "distance", "x", "y", "z"], u.pc),
    **dict.fromkeys(["vx", "vy", "vz"], u.pc / u.yr),
}
HYG_UNKNOWN_PC = 100_000  # this distance or more stands for "not known"
HYG_SUN_PC = 1e-5  # version 2 puts the Sun at 1 au

# The words by which a message offers an unused column. They never make a column used.

#: A word, or two in a row, that suggests a role anywhere in a name.
WORDS = {
    "ra": "ra raj rab radeg rastr rightascension",
    "dec": "dec de decj dej deb decl decdeg decstr declination",
    "l": "glon gallon lii",
    "b": "glat gallat bii",
    "distmod": "distmod distancemodulus dmod modulus",
    "parallax": "parallax plx varpi",
    "distance": "distance dist rgeo rpgeo rmed",
    "v_lsrk": "vlsr vlsrk rvlsr",
    "radial_velocity": "rv hrv rvdr radialvelocity radvel rvel vrad vlos vhel vhelio vsys",
    "proper motion": "pm pmra pmde pmdec pml pmb pmx pmy mura mudec mualpha mudelta mul mub mux "
    "muy propermotion",
    "speed": "vel velocity vx vy vz vr vt vphi vtheta ulsr vlsr wlsr",
}
#: What suggests a role only as the whole of a name, and might then well be something else.
VAGUE_WORDS = {
    "ra": "alpha",
    "dec": "delta",
    "distmod": "mod mm mu",
    "parallax": "px",
    "distance": "d dpc dkpc rpc rkpc rest rsun dsun rhel dhel rhelio dhelio",
    "radial_velocity": "cz vr vel velocity",
    "speed": "u v w",
}
#: Words that leave the meaning of a name as it is.
IDLE_WORDS = (
    "hel helio heliocentric systemic mean med median geo photogeo gspphot value gaia dr edr st sy "
    "icrs j deg mas pc kpc kms"
)
#: Words of what only goes with a measurement, or is measured from somewhere else.
OTHER_WORDS = (
    "e em ep unc sig sigma std ivar snr corr cor lo hi low high lower upper min max ul n nb "
    "05 16 25 75 84 95 ndist flag has qual method type src ref bibcode prec template amplitude "
    "chisq renormalised time visibility origin vsini ang angular gsr vgsr gc galactocentric lg cmb "
    "host target pec vpec peculiar rot vrot circ vcirc tan vtan disp vdisp vmicro vmacro fwhm"
)
#: Words that say how a distance was found. Any other word may say what it is the distance to.
KINDS_OF_DISTANCE = "mode est best adopted phot spec kin par plx bj starhorse msc sun"
#: If a column is offered for its unit alone, any description must have one of these words.
DESCRIBING_WORDS = "distance radial heliocentric sight systemic lsr proper"


def names_of(component: str) -> list[str]:
    return [component.lower(), *SYNONYMS.get(component, "").split()]


def all_names_of(component: str) -> list[str]:
    return [*names_of(component), *SURVEY_NAMES.get(component, "").split()]
