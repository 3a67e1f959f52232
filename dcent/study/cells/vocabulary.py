"""What a column's name says about it. Names are matched by whole words, so AGER, ID1 and BMI1 stay genes."""

import re

from dcent.study.cells.technical import is_code, is_technical

_WORD = re.compile(r"[^\W_]+")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _meanings(spellings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, text in spellings.items() for word in text.split()}


UNITS = _meanings(
    {
        "second": "s sec secs second seconds",
        "minute": "min mins minute minutes",
        "hour": "h hr hrs hour hours hpi hpf",
        "day": "d day days dpi dpf",
        "week": "w wk wks week weeks wpi",
        "month": "m mo mos mth mths month months",
        "year": "y yr yrs year years",
    }
)
SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400, "week": 604800, "month": 2629800, "year": 31557600}
_ID = _set("id ids no nr num number code name identifier label")
_SUBJECTS = _set(
    "subject subj patient participant individual person donor volunteer animal mouse rat pig proband child infant "
    "subjid usubjid ptid"
)
_WEAK_SUBJECTS = _set("id pid pt pat recordid studyid caseid eid paciente sujeto sujet paziente soggetto participante")
_SAMPLES = _set("sample samples specimen biospecimen library run file filename barcode")
_WEAK_TIMES = _set(
    "tiempo tempo temps zeit zeitpunkt tijd visita visite besuch semana semaine woche settimana día jour giorno "
    "redcaprepeatinstance repeatinstance"
)
# CDISC names a domain's variables with its two letters in front: LBDY is the study day of a laboratory test.
_DOMAIN = "(?:lb|vs|eg|pc|qs|is|mb|mi|cp|gf|ft|re|bs)"
_STUDY_DAY = re.compile(rf"(?:{_DOMAIN}|a|rel|study)?dy")
_COLLECTED = re.compile(rf"{_DOMAIN}dtc|adtm")
_TEST, _RESULT = re.compile(rf"{_DOMAIN}test(?:cd)?"), re.compile(rf"{_DOMAIN}stresn")
_GENES_TOO = _set("T TP PT PID EID PAT DBP Dbp")
_TIME_UNITS = _set("minute minutes hour hours day days week weeks month months year years dpi hpi")
_VISITS = _set("visit wave session occasion exam event visitnum avisit avisitn tp")
_FILLER = (
    _ID
    | frozenset(UNITS)
    | _set(
        "at of in on the since from to after post relative baseline bl enrolment enrollment inclusion diagnosis onset "
        "visit sample specimen sampling collection draw study status type level index score current actual planned "
        "nominal elapsed follow up followup fu point kg cm m2 mg mmhg body mass subject patient maternal gestational"
    )
)
_LABELS = _set(
    "sex gender race ethnicity plate batch site centre center clinic hospital cohort group arm trt treatment "
    "condition disease diagnosis genotype strain line breed cage litter tissue diet country region operator lane "
    "well replicate rep outcome responder response smoking smoker phenotype status lot platform"
)
# What two rows of one subject can differ in. It says whether they are repeats, samples of two kinds, or two subjects.
_DIFFERENCES = _meanings(
    {
        "trait": "sex gender genotype strain breed species",
        "grouping": "gruppe grupo groupe gruppo "
        "group grp cohort site centre center clinic hospital cage litter line experiment trial",
        "kind": "tissue matrix fluid biofluid specimen compartment organ source region location side cell celltype "
        "fraction sampletype lbspec pcspec arm trt treatment drug dose dosage diet condition intervention stimulus "
        "stimulation stim antigen period phase material lbcat eye leg limb gewebe tejido tissu tessuto "
        "tecido behandlung tratamiento traitement",
        "batch": "batch",
        "technical": "replicate rep repeat duplicate technical tech plate well lane run operator lot platform kit "
        "aliquot tube injection chip array slide flowcell instrument instance barcode qc panel quality flag warning "
        "comment comments note notes remark remarks technician analyst lbnrind anrind seq lbseq dup rerun "
        "measurement reading dilution lbblfl ablfl",
    }
)
_CODED = _set("period phase grp experiment trial stimulus stim sequence organ fraction intervention drug")
_OF_STAGE = _set("period phase dose dosage condition location age")
_FIXED = _set("sex gender race ethnicity genotype strain breed species age cohort group arm site centre center litter")
_QUANTITIES = _set("age bmi weight height dose dosage stage grade severity rin parity education sbp dbp visit score")
_FEATURE_NAMES = _set(
    "assay analyte feature protein gene genes metabolite compound lipid cytokine marker biomarker target symbol "
    "variable peptide transcript probe taxon otu asv parameter param paramcd test measure"
)
_VALUES = _set(
    "npx value values expression abundance intensity concentration conc result level measurement count counts "
    "signal aval quantity rfu mfi tpm fpkm cpm"
)
_NOT_VALUES = _set("limit lod loq lloq uloq unit units qc sd se cv p q flag type name id")
_ANNOTATION = _meanings(
    {
        "symbol": "symbol genesymbol genesymbols genename genenames genes hgncsymbol entrezgenesymbol assay "
        "externalgenename",
        "uniprot": "uniprot uniprotid uniprotids uniprotaccession accession majorityproteinids proteingroup",
        "ensembl": "ensembl ensemblid ensemblgene ensemblgeneid geneids",
        "entrez": "entrez entrezid entrezgene entrezgeneid",
        "assay_id": "olinkid seqid assayid probeid",
        "panel": "panel",
        "unit": "unit units lbstresu avalu",
        "description": "description targetfullname proteinnames firstproteindescription",
    }
)
_FEATURE_FACTS = _set(
    "length genelength chr chrom chromosome start end strand biotype mz rt mass lod controltype probeuid featurenum"
)
_OF_QUANTITY = _set("net raw mean median avg trimmed normalized normalised calc obs bead fi fluorescence od ct cq")
_SAMPLING = _set(
    "collected collection coll drawn draw sampled sampling sample specimen taken visit visited seen attended exam "
    "date dt dat datetime dov adt visdat datum fecha venipuncture phlebotomy biopsy bleed entnahme prélèvement"
)
_AROUND_DATE = _set("on at of when time the blood plasma serum urine stool tissue study clinic de")
_IMPUTED = _set("imputed imputation locf bocf wocf carried interpolated")
_MARK = rf"(?:(?:is|was)[\W_]?)?(?:imp|{'|'.join(sorted(_IMPUTED))})(?:[\W_]?(?:flag|fl))?"
_FLAG = re.compile(rf"(.+?)[ _.(-]+{_MARK}\)?|{_MARK}[ _.-]+(.+)", re.I)
_PROVENANCE = _IMPUTED | _set(
    "dtype derivation method type flag fl is was forward status source origin value record row data observation result"
)
_ROW_NUMBERS = _set("x index row rowid rownames unnamed0 x1 no nr 1")


def words(name: str) -> list[str]:
    """The words of a name, in lower case.

    >>> words(" PatientID "), words("Age (years)")
    (['patient', 'id'], ['age', 'years'])
    """
    return _WORD.findall(_CAMEL.sub(" ", name).casefold())


def key(name: str) -> str:
    """A name without case, spaces or punctuation."""
    return "".join(words(name))


def _stem(name: str) -> list[str]:
    """The words of a name without a closing "id" or the like, joined to it or not."""
    parts = words(name)
    if len(parts) == 1 and len(parts[0]) > 5 and parts[0] not in _SUBJECTS:
        return [re.sub(r"(id|name|number|no|nr)$", "", parts[0])]
    return [word for word in parts if word not in _ID and word not in ("study", "unique")]


def subject_rank(name: str) -> int | None:
    """How surely the name means the subject: 0 is surest, None is not at all."""
    if is_code(name):
        return None
    stem = _stem(name)
    if len(stem) == 1 and stem[0] in _SUBJECTS:
        return 0 if stem[0] == "subject" else 1
    return 2 if key(name) in _WEAK_SUBJECTS else None


def time_rank(name: str) -> int | None:
    """How surely the name means the time: 0 is surest, None is not at all.

    >>> [time_rank(name) for name in ("Time", "days_since_onset", "SampleDate", "VISIT", "Age (years)", "TIMELESS")]
    [0, 1, 3, 4, None, None]
    """
    parts = words(name)
    found, joined = set(parts), "".join(parts)
    if joined == "time":
        return 0
    if _STUDY_DAY.fullmatch(joined):
        return 1
    if joined == "visitdy":  # the planned day
        return 2
    if _COLLECTED.fullmatch(joined):
        return 3
    if joined in _WEAK_TIMES:
        return 5
    if found & {"age", "birth", "death", "run", "plate", "prothrombin", "retention", "education", "pack", "storage"}:
        return None
    if found & {"freezer", "freezing", "freeze", "processing", "spin"}:
        return None
    plain = all(
        word in _FILLER or word in ("time", "timepoint", "date", "datetime") or word in _VISITS for word in parts
    )
    counted_from = bool(found & {"since", "from", "after", "post", "relative"})
    if (plain or counted_from) and found & _TIME_UNITS:
        return 1
    if (plain or counted_from) and (found & {"time", "timepoint"}) and "date" not in found:
        return 1 if found & UNITS.keys() else 2
    if (plain and found & {"date", "datetime"}) or joined in ("visitdate", "sampledate", "collectiondate"):
        return 3
    if (plain and found & _VISITS) or joined in ("visitid", "visitno", "visitnumber", "redcapeventname", "t"):
        return 4
    return 1 if joined in ("studyday", "visitday") else None


def dates_sample(name: str) -> bool:
    """Whether dates under this name would be those on which the samples were taken.

    >>> [dates_sample(name) for name in ("collected_on", "Blood draw date", "visit_dt", "assay_date", "shipped_on")]
    [True, True, True, False, False]
    """
    return bool(parts := set(words(name)) - _AROUND_DATE) and parts <= _SAMPLING


def time_unit(name: str) -> str | None:
    """The unit that a time column's name gives."""
    if _STUDY_DAY.fullmatch(key(name)) or key(name) == "visitdy":
        return "day"
    return next((UNITS[word] for word in words(name) if word in UNITS and word not in ("m", "s")), None)


def is_sample(name: str) -> bool:
    """Whether the name means the sample's id."""
    stem = _stem(name)
    return len(stem) == 1 and stem[0] in _SAMPLES


def is_row_number(name: str) -> bool:
    """Whether the name is one that R or pandas gives to the row names."""
    return not name or key(name) in _ROW_NUMBERS


def covariate_kind(name: str) -> str | None:
    """ "category" for a name such as plate, "covariate" for one such as age, and None for any other."""
    parts = words(name)
    if len(parts) == 1:
        parts = _stem(name)
    if not all(word in _FILLER or word in _LABELS or word in _QUANTITIES for word in parts):
        return None
    if "group" in parts or (_LABELS.intersection(parts) and not _QUANTITIES.intersection(parts)):
        return "covariate" if _TIME_UNITS.intersection(parts) else "category"
    return "covariate" if _QUANTITIES.intersection(parts) or parts == ["body", "mass", "index"] else None


def difference(name: str) -> str | None:
    """What it means that a subject's rows differ in this column: trait, grouping, kind, batch or technical.

    >>> [difference(name) for name in ("Sex", "SampleType", "bio_rep", "tissue_plate", "colour")]
    ['trait', 'kind', 'kind', 'technical', None]
    """
    parts = words(name)
    found = {_DIFFERENCES.get(word) for word in (*parts, *_stem(name), key(name))}
    if {"bio", "biological"} & set(parts) or key(name) == "biorep":
        return "kind"
    if key(name) == "sourcetable":  # the file that a joined row came from
        return "batch"
    return next((kind for kind in ("technical", "batch", "trait", "kind", "grouping") if kind in found), None)


def is_coded_label(name: str) -> bool:
    """Whether a few whole numbers under this name would be labels, as those of a period are."""
    return name.casefold() in _CODED and name != "GRP"  # the gene


def belongs_to_subject(name: str) -> bool:
    """Whether the name means what no subject changes: its sex or its group, but not its age group."""
    stem = set(_stem(name)) - {"treatment", "experimental", "exp"}
    return len(stem) == 1 and (stem <= {"group", "grp", "cohort", "litter"} or difference(stem.pop()) == "trait")


def marks_series(name: str) -> bool:
    """Whether the name means what seldom changes along one subject's course, as a tissue or an arm does."""
    return difference(name) in ("kind", "grouping") and _OF_STAGE.isdisjoint(words(name))


def is_bookkeeping(name: str) -> bool:
    """Whether the name is that of one of the columns in which REDCap tracks its forms."""
    return name.endswith(("_complete", "_timestamp")) or name.startswith(
        ("Complete?", "redcap_survey", "redcap_repeat_instru")
    )


def says_imputed(name: str) -> bool:
    """Whether the name is that of a flag on rows that were not measured."""
    return may_mark_imputed(name) and not _IMPUTED.isdisjoint(words(name))


def flagged_feature(name: str) -> str | None:
    """The feature whose values a column of this name would mark as imputed.

    >>> [flagged_feature(name) for name in ("IL6_imputed", "is_imputed_IL-6", "IL6 LOCF flag", "IMP3")]
    ['IL6', 'IL-6', 'IL6', None]
    """
    found = _FLAG.fullmatch(name)
    return found[1] or found[2] if found else None


def may_mark_imputed(name: str) -> bool:
    """Whether a column of this name could say where a row's values came from."""
    return _PROVENANCE.issuperset(words(name))


def is_fixed_trait(name: str) -> bool:
    """Whether the name means something that is stated once for a subject, such as sex or the age at baseline."""
    parts = set(words(name))
    return bool(parts & (_FIXED | {"baseline", "bl"})) and covariate_kind(name) is not None


def may_be_gene(name: str) -> bool:
    """Whether a name that means a subject, a time or a covariate is spelled as a gene's or a lab test's is."""
    return name in _GENES_TOO


def describes_sample(name: str) -> bool:
    """Whether the name means anything other than a measurement."""
    if is_technical(name):
        return True
    if is_code(name) or not any(map(str.isalpha, words(name))):  # as most genes' names are: worth the short cut
        return False
    return (
        bool(is_sample(name) or covariate_kind(name) or says_imputed(name))
        or subject_rank(name) is not None
        or time_rank(name) is not None
    )


def names_features(name: str) -> bool:
    """Whether the name suits a column that says which feature a row is about."""
    stem = _stem(name)
    plain = (bool(stem) and _FEATURE_NAMES.issuperset(stem)) or bool(_TEST.fullmatch(key(name)))
    return plain or annotation_field(name) in ("symbol", "uniprot", "ensembl", "entrez", "assay_id")


def holds_values(name: str) -> bool:
    """Whether the name suits the one column of values in a long table."""
    parts = words(name)
    return (not _VALUES.isdisjoint(parts) and _NOT_VALUES.isdisjoint(parts)) or bool(_RESULT.fullmatch(key(name)))


def is_quantity(label: str) -> bool:
    """Whether the label says what kind of number a value is, and not what it is of.

    >>> [is_quantity(label) for label in ("Net MFI", "Conc. (pg/mL)", "Platelet count")]
    [True, True, False]
    """
    return bool(parts := set(words(label.partition("(")[0]))) and parts <= _VALUES | _OF_QUANTITY


def annotation_field(name: str) -> str | None:
    """The standard name of an annotation column, such as `uniprot` for "Uniprot ID"."""
    return _ANNOTATION.get(key(name))


def describes_feature(name: str) -> bool:
    """Whether the name means a fact about a feature, such as its length."""
    return key(name) in _FEATURE_FACTS or annotation_field(name) is not None
