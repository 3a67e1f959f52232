"""What a finding must provide to be computed, saved, exported and asked for from a shell."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import pandas as pd

from dcent.export.flags import Flag, Flags
from dcent.export.report.sections import Section
from dcent.export.summary.headline import Summarised
from dcent.model import Fit, Progress, Settings
from dcent.notices import Notice
from dcent.study import Study

Question = TypeVar("Question", bound=Hashable)
Answer = TypeVar("Answer")


@dataclass(frozen=True, eq=False)
class Graph:
    """A network of a finding's own, for GraphML. `links` has source and target; `signed` names its weights."""

    links: pd.DataFrame
    signed: str
    title: str
    provenance: str
    selection: str


@dataclass(eq=False)
class Finding(Summarised, Generic[Question, Answer]):
    """The class puts a question to a fit, and saves the answer. An instance tells the answers that `results` holds.

    An answer is what the library's function returns, and has `notices`.

    Attributes:
        key: names it in notices, in the saved analysis and in `--help`.
        files: each file that it may write, and what that holds.
        private_files: those that hold subjects' data, and so are written only beside a saved analysis.
        flags: its flags of `dcent fit`.
    """

    answer_type: ClassVar[type]
    files: ClassVar[Mapping[str, str]]
    private_files: ClassVar[tuple[str, ...]] = ()
    flags: ClassVar[tuple[Flag, ...]] = ()

    @classmethod
    def usual_questions(cls, fit: Fit) -> Iterable[Question]:
        """Those that every export answers."""
        return ()

    @classmethod
    def evident_questions(cls, fit: Fit) -> Iterable[Question]:
        """Those that stand in for the user's, where the user has asked none. They may prove to have no answer."""
        return ()

    @classmethod
    def from_flags(cls, given: Flags, study: Study, settings: Settings) -> Iterable[Question]:
        """Those that the flags ask. One that cannot be answered is refused here, before a long fit."""
        return ()

    @classmethod
    def slot(cls, question: Question) -> str:
        """An answer replaces any other in its slot."""
        return cls.key

    @classmethod
    @abstractmethod
    def compute(cls, fit: Fit, question: Question, progress: Progress | None, executor: Executor | None) -> Answer: ...

    @classmethod
    @abstractmethod
    def question_of(cls, answer: Answer) -> Question: ...

    @classmethod
    @abstractmethod
    def save(cls, answer: Answer, members: dict[str, bytes]) -> dict[str, Any]:
        """Add its members to the analysis file, and give the rest as plain JSON values."""

    @classmethod
    @abstractmethod
    def load(cls, about: Mapping[str, Any], members: Mapping[str, bytes], fit: Fit) -> Answer: ...

    @classmethod
    def for_fit(cls, answer: Answer, fit: Fit) -> Answer:
        """The answer for the same fit with other labels. One that holds no `fit` needs no change."""
        return answer if getattr(answer, "fit", fit) is fit else replace(answer, fit=fit)  # type: ignore[type-var]

    @cached_property
    def answers(self) -> list[Answer]:
        """Those that are known, and those to the usual questions, which may take long to compute."""
        fit, known = self.results.fit, {self.slot(self.question_of(one)): one for one in self.known}
        usual = {self.slot(question): question for question in self.usual_questions(fit)}
        answers = [known.pop(slot, None) or self.compute(fit, asked, None, None) for slot, asked in usual.items()]
        return [*answers, *known.values()]

    @property
    def known(self) -> list[Answer]:
        return [one for one in self.results.answers if isinstance(one, self.answer_type)]  # type: ignore[misc]

    @abstractmethod
    def sentences(self) -> Iterable[str]:
        """What was found, for the terminal and the workbook's first sheet."""

    @abstractmethod
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """By the names of their files, less ".csv"."""

    @abstractmethod
    def sections(self) -> Iterable[Section]:
        """Its part of the report."""

    @abstractmethod
    def methods(self) -> Iterable[str]:
        """Sentences for the methods paragraph. They need only `known`, so that a page can show them at once."""

    def notices(self) -> Iterable[Notice]:
        return (notice for answer in self.answers for notice in answer.notices)  # type: ignore[attr-defined]

    def graphs(self) -> Mapping[str, Graph]:
        """By the names of their files, less ".graphml"."""
        return {}

    def node_attributes(self, kind: str | None) -> Iterable[pd.DataFrame]:
        """By feature, for the GraphML file of that network; None for a finding's own graph."""
        return ()

    def as_flags(self) -> Mapping[str, object]:
        """The values of its `flags` that ask the `known` questions again."""
        return {}
