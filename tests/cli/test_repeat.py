"""The command that the dashboard shows gives the dashboard's files."""

import shlex
from dataclasses import replace

import numpy as np

from dcent import model
from dcent.cli import main
from dcent.export.bundle import bundle_files
from dcent.export.command import OUT, repeat_command
from dcent.export.control import control_table
from dcent.export.results import Results
from dcent.network import ReferenceFilter, Selection, read_reference
from dcent.simulate import EXAMPLE_REFERENCE_NAME, example_reference, example_study, simulate
from dcent.study import Upload, read_study
from dcent.study.prepare import Preparation, prepare
from tests.export.studies import NAMES, assert_same_results, files_in, fitted, reference_file, study_file, table
from tests.figures.fits import earlier_fit


def assert_repeats(results, folder, *uploads):
    for upload in uploads:
        (folder / upload.name).write_bytes(upload.data)
    program, *arguments = shlex.split(repeat_command(results, windows=False))
    assert program == "dcent" and main(arguments) == 0
    # The reader has no notice for a numeric covariate that it was told of, as `dcent fit` tells it.
    told = ("contents.txt", "report.html") if results.fit.study.covariates else ()
    assert_same_results(dict(bundle_files(results.answered())), files_in(folder / OUT), but=told)


def test_corrections_preparation_covariates_and_awkward_names(folder):
    labels = {0: "-pre", 2: "dose=1", 4: "it's $late", 6: "end"}
    frame = table().assign(time=lambda rows: rows["time"].map(labels), site=lambda rows: rows.index // 4 % 3)
    frame = frame.assign(junk=np.sin(frame.index), arm=np.where(frame.index < 20, "x", "-y, z"))
    frame = frame.rename(columns={"subject": "who?", "time": "--when", "age": "age (y)"}).astype({NAMES[4]: object})
    frame.loc[[30, 41], NAMES[4]] = ["--", "no good"]
    frame.loc[len(frame)] = {**frame.iloc[0], "--when": "unplanned"}
    upload = Upload("-my study's.txt", frame.to_csv(index=False, sep="\t").encode())
    study = read_study(
        upload,
        subject="who?",
        time="--when",
        separator="\t",
        roles={"junk": "ignore", "site": "category", NAMES[0]: "feature"},
        time_map={"-pre": -1 / 3, "dose=1": 2, "it's $late": 4, "end": 6, "unplanned": None},
        missing=["--", "no good"],
    )
    preparation = Preparation(
        "log2",
        max_missing=0.1 + 0.2,
        min_prevalence=0.5,
        min_visits=3,
        most_variable=7,
        features=[*NAMES, "no such"],
        subset_by="arm",
        subset_levels=["-y, z"],
        time_range=(-1 / 3, 1e9),
        exclude_subjects=["PRIVATE03"],
        exclude_samples=[("PRIVATE09", -1 / 3)],
    )
    prepared = prepare(study, preparation).with_covariates(["site", "age (y)"])
    fit = model.fit(prepared, origin=-1e-5, rule="mcp", strength=1.5, interactions=["age (y)"], trend="curve")
    reference = read_reference(reference_file(), prepared)
    results = Results(fit, Selection(0.15, 0.1), 1 / 7, reference, ReferenceFilter(0, None, True), "marginal")
    assert_repeats(results, folder, upload)


def test_a_sample_sheet_a_mapping_and_the_papers_algorithm(folder):
    frame = table().assign(sample=lambda rows: [f"S{row}" for row in rows.index]).set_index("sample")
    uploads = [
        Upload("values.csv", frame[NAMES].T.rename_axis("protein").to_csv().encode()),
        Upload("sample sheet.csv", frame.drop(columns=NAMES).to_csv().encode()),
        Upload("links.tsv", b"source\ttarget\nX1\tX2\n"),
        Upload("map.tsv", "feature\tid\n=1+1\tX1\nIL-1β\tX2\n".encode()),
    ]
    study = prepare(read_study(*uploads[:2]), Preparation(subset_by="age", subset_range=(32, None)))
    settings = {"folds": 3, "seed": 5, "tolerance": 1e-3, "max_iterations": 40, "shared_covariates": True}
    fit = model.fit(study.with_covariates(["sex"]), "dcent2", "first", **settings)
    assert_repeats(Results(fit, reference=read_reference(uploads[2], study, uploads[3])), folder, *uploads)


def test_the_example_with_its_reference(folder):
    study = prepare(example_study(), Preparation(most_variable=12)).with_covariates(["sex"])
    reference = read_reference(Upload(EXAMPLE_REFERENCE_NAME, example_reference()), study)
    assert_repeats(Results(model.fit(study), Selection(0), 20, reference, ReferenceFilter(0.6, "PEX")), folder)


def test_a_study_that_no_file_gives_is_repeated_from_its_saved_analysis(folder):
    twice = prepare(prepare(read_study(study_file()), Preparation("log2")), Preparation(most_variable=5))
    for study in (twice, read_study(table()), simulate(subjects=30, features=5).study):
        results = Results(model.fit(study), Selection(0.2))
        results.fit.save("analysis.dcent", view={"fdr": 0.01})
        assert repeat_command(results).startswith("dcent fit analysis.dcent")
        assert_repeats(results, folder)


def test_the_rate_switched_off_without_limits_and_with_a_negative_control(folder):
    fit = model.fit(read_study(study_file()), capping=False)
    checks = {"negative_control": control_table(model.negative_control(fit, 0.1, 1, shuffles=2))}
    assert_repeats(Results(fit, Selection(0.1, 1), checks=checks), folder, study_file())


def test_a_fit_by_the_earlier_method_is_repeated_from_its_saved_analysis(folder):
    fit = replace(earlier_fit(), study=replace(earlier_fit().study, record={"source": "study.csv"}, simulated=False))
    fit.save("analysis.dcent")
    assert_repeats(Results(fit, Selection(0.3, 0.05)), folder)


def test_windows_gets_double_quotes():
    study = replace(fitted().study, record={"source": "my study.csv", "read": {"subject": "who's"}})
    command = repeat_command(Results(replace(fitted(), study=study)), windows=True)
    assert command.startswith('dcent fit "my study.csv" --subject "who\'s" --algorithm adjusted')


def test_several_files_of_measurements_and_of_samples(folder):
    frame = table().assign(sample=lambda rows: "S" + rows.index.astype(str))
    parts = {
        "-panel a.csv": frame[["sample", *NAMES[:3]]],
        "panel, b.csv": frame[["sample", *NAMES[3:]]],
        "samples.csv": frame[["sample", "subject", "time"]],
        "subjects.csv": frame[["subject", "age"]].drop_duplicates(),
    }
    uploads = [Upload(name, rows.to_csv(index=False).encode()) for name, rows in parts.items()]
    study = read_study(uploads[:2], uploads[2:], join="features")
    assert study.features == list(NAMES) and "age" in study.sample_info
    assert_repeats(Results(model.fit(study)), folder, *uploads)


def test_choices_about_what_a_table_means(folder):
    frame = table().drop(columns="age").sort_values(["subject", "time"])
    ids = [f"{subject} {time:g} {organ}" for organ in ("gut", "skin") for subject, time in frame.to_numpy()[:, :2]]
    values = frame[NAMES].iloc[[*range(len(frame)), *reversed(range(len(frame)))]].assign(sample=ids)
    values.iloc[0, 0] = -999
    upload = Upload("study.csv", values.to_csv(index=False).encode())
    study = read_study(upload, ids="{subject} {time} {organ}", split_by="none", suspects="keep", fill="none")
    prepared = prepare(study, Preparation(subset_by="organ", subset_levels=["gut"]))
    assert_repeats(Results(model.fit(prepared)), folder, upload)
