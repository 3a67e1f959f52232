"""The example's proteins and the invented links between them. The first 35 names are the paper's; no number is real."""

# fmt: off
LINEAR = {
    "IL6": "P05231", "TNF": "P01375", "IL1B": "P01584", "CCL2": "P13500",
    "IL10": "P22301", "IL19": "Q9UHD0", "IL20": "Q9NYY1", "IL22": "Q9GZX6", "IL24": "Q13007",
    "TNNI3": "P19429", "TNNT2": "P45379", "NT-proBNP": "P16860", "NPPB": "P16860", "GDF15": "Q99988",
    "APOB": "P04114", "APOA1": "P02647", "LPA": "P08519", "PCSK9": "Q8NBP7",
    "FGA": "P02671", "FGG": "P02679", "SERPINE1": "P05121", "VWF": "P04275",
    "LGALS3": "P17931", "IL1RL1": "Q01638", "MMP9": "P14780", "TIMP1": "P01033",
    "VEGFA": "P15692", "ICAM1": "P05362", "VCAM1": "P19320", "SELE": "P16581",
    "ADM": "P35318", "ANGPT2": "O15123", "PLAUR": "Q03405", "FGF23": "Q9GZV9", "IGFBP7": "Q16270",
}
DYNAMIC = {
    "IFNG": "P01579", "CXCL9": "Q07325", "CXCL10": "P02778", "CXCL11": "O14625",
    "TGFB1": "P01137", "COL1A1": "P02452", "POSTN": "Q15063",
}
# fmt: on
ACCESSIONS = LINEAR | DYNAMIC
SYMBOLS = {name: name for name in ACCESSIONS} | {"NT-proBNP": "NPPB"}  # a fragment of the same gene's product

Loadings = dict[str, float]

# Each driver is a hidden trait of the subject. It loads on the mid-study levels and the slopes of some proteins.
# Two proteins' levels, or slopes, correlate by the sum over drivers of the products of their loadings.
# A hub loads so much more than its partners that they link to it, and not to each other.
LEVELS: list[Loadings] = [
    {"IL6": 0.93, "TNF": 0.75, "IL1B": 0.7, "CCL2": 0.65, "IL10": -0.48, "FGA": 0.42},
    {"IGFBP7": 0.85, "GDF15": 0.75, "ADM": 0.7, "FGF23": 0.5},
    {"VCAM1": 0.85, "ICAM1": 0.8, "SELE": 0.75, "VWF": 0.5},
    {"TIMP1": 0.9, "LGALS3": 0.6, "MMP9": -0.6, "PLAUR": 0.45},
    {"APOB": 0.92, "PCSK9": 0.7, "APOA1": -0.62, "LPA": 0.46},
    {"FGA": 0.87, "FGG": 0.92},
    {"NT-proBNP": 0.9, "NPPB": 0.88},
]
SLOPES: list[Loadings] = [
    {"IL6": 0.95, "TNF": 0.75, "IL1B": 0.68, "CCL2": 0.62, "IL10": -0.45},
    {"IGFBP7": 0.96, "PLAUR": 0.5, "TIMP1": 0.48, "GDF15": 0.48, "ADM": 0.46, "FGF23": 0.46, "ANGPT2": 0.45},
    {"VCAM1": 0.94, "ICAM1": 0.7, "SELE": 0.7, "VWF": 0.62},
    {"PLAUR": 0.75, "SELE": 0.62},
    {"CCL2": 0.7, "ICAM1": 0.65},
    {"TIMP1": 0.8, "LGALS3": 0.7, "MMP9": -0.65},
    {"APOB": 0.88, "PCSK9": 0.72, "APOA1": -0.65},
    {"FGA": 0.95, "FGG": 0.94},
    {"NT-proBNP": 0.92, "NPPB": 0.88, "GDF15": 0.5},
]
# Drivers of both: (levels, slopes).
CHANGING: list[tuple[Loadings, Loadings]] = [
    # Grows: the driver's effect is near zero at the first visit.
    ({"TNNI3": 0.82, "TNNT2": 0.82}, {"TNNI3": 0.82, "TNNT2": 0.82}),
    # Fades: near zero at the last.
    ({"IL19": 0.8, "IL20": 0.78, "IL24": 0.74}, {"IL19": -0.8, "IL20": -0.78, "IL24": -0.74}),
    # From negative to positive: each one's level goes with the other's slope.
    ({"IL22": 0.9}, {"IL1RL1": 0.9}),
    ({"IL1RL1": 0.9}, {"IL22": 0.9}),
    # From positive to negative.
    ({"VEGFA": 0.87}, {"SERPINE1": -0.87}),
    ({"SERPINE1": 0.87}, {"VEGFA": -0.87}),
]
DRIVERS: list[tuple[Loadings, Loadings]]
DRIVERS = [(levels, {}) for levels in LEVELS] + [({}, slopes) for slopes in SLOPES] + CHANGING

PER_YEAR_OF_AGE: Loadings = {"GDF15": 0.06, "NT-proBNP": 0.04, "NPPB": 0.04, "IGFBP7": 0.03}
IN_WOMEN: Loadings = {"APOA1": 0.5, "NT-proBNP": 0.4, "NPPB": 0.4, "TNNI3": -0.3, "TNNT2": -0.3}
RAISE_THE_RISK: Loadings = {"IL6": 1.0, "TNF": 1.0, "IL1B": 1.0, "CCL2": 1.0}

# A passing response: the share of its peak at each visit, and each protein's peak in a typical subject.
RESPONSE = (0.0, 1.0, 0.3, 0.0)
PEAKS: Loadings = {"IFNG": 1.2, "CXCL9": 1.4, "CXCL10": 1.6, "CXCL11": 1.3}
RESPONSE_SD = 0.45  # of the subjects' multiples of those peaks
RESPONSE_WITH_OUTCOME = 0.4  # their correlation with having an event
# A lag: each visit brings a new impulse, which moves the leader at once and the followers one visit later.
LEADS: Loadings = {"TGFB1": 0.45}
FOLLOWS: Loadings = {"COL1A1": 0.24, "POSTN": 0.22}
