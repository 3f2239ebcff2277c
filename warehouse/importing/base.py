"""The contract of an importer."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, TypeVar

from warehouse.access import Rights
from warehouse.audit.trail import Values
from warehouse.errors import InputError
from warehouse.importing.plan import Plan
from warehouse.models import Role, Warehouse
from warehouse.sheets import Table, cells
from warehouse.sheets.measures import Measures
from warehouse.sheets.table import CellError

T = TypeVar("T")


class Units(NamedTuple):
    """For numbers that the file gives no unit. Empty refuses such a number."""

    quantity: str = ""
    length: str = ""


class Importer(ABC):
    """`prepare` checks all and writes nothing. `write` runs under the locks: keep it short."""

    kind: ClassVar[str]  # plural, as in "slots"
    intro: ClassVar[str]
    role: ClassVar[Role]
    list_page: ClassVar[str]
    columns: ClassVar[Mapping[str, Sequence[str]]]  # each with its synonyms
    required: ClassVar[Sequence[str]]
    numeric: ClassVar[Sequence[str]]
    template: ClassVar[str]  # CSV with an example; {length} stands for the warehouse's unit
    reads: ClassVar[Sequence[str]]  # names of the models whose edit outdates a plan

    def __init__(self, warehouse: Warehouse, rights: Rights, table: Table, units: Units) -> None:
        self.warehouse, self.rights, self.table = warehouse, rights, table
        self.measures = Measures(table, units.quantity, units.length)
        self.plan = Plan()

    @abstractmethod
    def prepare(self) -> None: ...

    @abstractmethod
    def write(self) -> None: ...

    def is_total(self, index: int) -> bool:
        return cells.key(self.table.texts(self.required[0])[index]) in cells.TOTALS

    def cell(self, column: str, parse: Callable[[str], T]) -> Callable[[int], T]:
        texts = self.table.texts(column)

        def read(index: int) -> T:
            try:
                return parse(texts[index])
            except InputError as error:
                raise self.table.error(index, column, str(error)) from error

        return read

    def rows(self, readers: Mapping[str, Callable[[int], Any]]) -> Iterator[tuple[int, Values]]:
        """The number and the filled cells of each row that can be read. Bad cells are problems."""
        for index, number in enumerate(self.table.row_numbers):
            if self.is_total(index):
                self.plan.remark("Rows left out as totals", number)
                continue
            values, is_good = {}, True
            for name, read in readers.items():
                try:
                    values[name] = read(index)
                except CellError as error:
                    self.plan.refuse(error)
                    is_good = False
            if is_good:
                yield number, {key: each for key, each in values.items() if each not in (None, "")}
