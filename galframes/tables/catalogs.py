"""What catalogs call their columns. All names are in lower case, and match in any."""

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

#: In a Gaia cone search this is the angle from the centre. Beside a parallax it counts as a
#: distance only if it has a unit of length.
CONE_OFFSET = "dist"
NOT_HELIOCENTRIC = ("vlsr", "v_lsr", "rvlsr", "vgsr", "v_gsr")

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

#: HYG has all the first names of one of these rows, and this many of the last. Its ra is in
#: hours, its distances are in pc, and its x, y, z are equatorial.
HYG_SIGNS = [
    ("ra dec dist", 1, "rarad comp_primary proper bf"),
    ("ra dec dist", 3, "hip hd hr gl absmag spect ci"),
    ("ra dec distance", 2, "starid gliese bayerflamsteed propername colorindex"),  # version 2
]
HYG_UNKNOWN_PC = 100_000  # this distance or more stands for "not known"
HYG_SUN_PC = 1e-5  # version 2 puts the Sun at 1 au

#: Text that stands for a missing number.
BLANKS = ("", "nan", "null", "none", "na", "n/a", "#n/a", "<na>", "-", "--", "---", "...", "~", "?")


def names_of(component: str) -> list[str]:
    return [component.lower(), *SYNONYMS.get(component, "").split()]
