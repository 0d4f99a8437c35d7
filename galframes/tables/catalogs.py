"""What catalogs call their columns. All names are in lower case, and match in any."""

import re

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

#: The UCDs of each role, once the words that leave their meaning alone are taken out.
UCDS = {
    "ra": "pos.eq.ra",
    "dec": "pos.eq.dec",
    "l": "pos.galactic.lon",
    "b": "pos.galactic.lat",
    "distance": "pos.distance",
    "parallax": "pos.parallax pos.parallax.trig",
    "distmod": "phot.mag.distmod",
    "pm_ra_cosdec": "pos.pm;pos.eq.ra",
    "pm_dec": "pos.pm;pos.eq.dec",
    "pm_l_cosb": "pos.pm;pos.galactic.lon",
    "pm_b": "pos.pm;pos.galactic.lat",
    "radial_velocity": "spect.dopplerveloc spect.dopplerveloc.opt phys.veloc;pos.heliocentric",
    "v_lsrk": "phys.veloc;pos.lsr spect.dopplerveloc;pos.lsr spect.dopplerveloc.radio;pos.lsr",
}
IDLE_UCD_WORDS = re.compile(r"meta\.main|stat\.(mean|median)|pos\.eq|em\..*")

#: Names that suggest a role. Such a column is offered, and never used unasked.
HINTS = {
    role: re.compile(pattern)
    for role, pattern in {
        "distance": r"dist(?!.*mod|urb|ort|rib)|^d$|(^|_)[dr]_?(k?pc|sun|hel|helio)$"
        r"|^r_?(est|p?geo|med)",
        "parallax": r"plx|parallax|^px$",
        "distmod": r"dist.*mod|^d?mod\d*$|m-m",
        "proper motion": r"(^|_)(pm|mu)_?(ra|dec?|alpha|delta|g?lon|g?lat|[xylben])(?![a-z])",
        "radial_velocity": r"(^|_|<)(h?rv(dr\d)?|cz|vel|velocity|v_?(r|rad|los|hel|helio|sys))"
        r"(?![a-z])",
        "v_lsrk": r"v_?lsr",
    }.items()
}
#: Names of what only goes with a measurement, or is measured from somewhere else.
NOT_A_MEASUREMENT = re.compile(
    r"^[esnofqulb]_(?!lsr)|^r_(?!est|med|geo|sun|hel)|^d(rv|pm)$|^ndist|^[uvw]$|^[uw]_?lsr$|cor$|(16|84)$"
    r"|err|sig|unc|flag|qual|method|type|gsr|vsini|broad|^rv_(amp|chisq|renorm|time|vis)"
    r"|(^|_)(ref|lo|hi|low|high|lower|upper|min|max|em|ep|ul|std|nb|n|corr|ivar|snr|template"
    r"|bibcode|prec|ang|angular|arcsec|gc|gal|lg|cmb|host|target)(_|$)"
)

#: In a Gaia cone search this is the angle from the centre, in degrees.
CONE_OFFSET = "dist"
#: The Gaia archive's own distances, which are no news beside its parallax.
GAIA_DISTANCES = ("distance_gspphot", "distance_msc")
#: Position errors by these names are in mas, in a table that has one of the marks.
GAIA_POSITION_ERRORS = ("ra_error", "dec_error", "e_ra_icrs", "e_de_icrs")
GAIA_MARKS = ("source_id", "parallax_error", "ra_dec_corr", "radecor", "ruwe", "source", "dr3name")
NOT_HELIOCENTRIC = ("vlsr", "v_lsr", "rvlsr", "vgsr", "v_gsr")

#: SIMBAD's lists hold both angles in a column of this name, and both proper motions in "pm".
SIMBAD_COORDINATES = re.compile(r"coord1_\((icrs|fk5|fk4|gal),.*\)")

#: Names of the error of a column, and of the correlation of two, from the columns' names.
ERRORS = ("{}_error", "e_{}", "{}_err")
ODD_ERRORS = {"plx_value": "plx_err plx_error", "rvz_radvel": "rvz_err rvz_error"}
GAIA_STEMS = {"pm_ra_cosdec": "pmra", "pm_dec": "pmdec"}  # as in pmra_pmdec_corr
VIZIER_STEMS = {  # as in pmRApmDEcor
    "ra": "ra",
    "dec": "de",
    "parallax": "plx",
    "pm_ra_cosdec": "pmra",
    "pm_dec": "pmde",
}

#: Text that stands for a missing number.
BLANKS = (
    *("", "nan", "null", "none", "na", "n/a", "#n/a", "<na>"),
    *("-", "--", "---", "...", "~", "?", "*"),
)


def names_of(component: str) -> list[str]:
    return [component.lower(), *SYNONYMS.get(component, "").split()]


def survey_names_of(component: str) -> list[str]:
    return SURVEY_NAMES.get(component, "").split()
