"""One import, from the file's bytes to the commit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from django.db import transaction

from warehouse.access import Rights
from warehouse.audit.context import MAX_REASON_CHARS, attributed, current
from warehouse.audit.trail import trail_head
from warehouse.errors import InputError
from warehouse.importing.base import Importer, Units
from warehouse.importing.plan import Plan, Problem
from warehouse.locks import Lock, hold
from warehouse.models import AuditEntry, Warehouse
from warehouse.sheets.draft import Draft
from warehouse.sheets.repairs import repairs_of

MAX_BYTES = 10_000_000
MAX_ROWS = 10_000
_ATTEMPTS = 2


@dataclass(frozen=True, kw_only=True)
class Answers:
    """What a person says where the file does not."""

    positions: Mapping[str, int] | None = None  # of the columns; by default, from the headings
    decimal_mark: str = ""
    units: Units = field(default_factory=Units)
    repair: bool = False


class Job:
    def __init__(
        self,
        importer: type[Importer],
        warehouse: Warehouse,
        rights: Rights,
        data: bytes,
        name: str,
        sheet: str = "",
    ) -> None:
        if not (rights.may_write and rights.has(importer.role, warehouse.pk)):
            role = importer.role.label.lower()
            raise InputError(f"Importing {importer.kind} takes the role of {role} in {warehouse}.")
        self._importer, self._warehouse_id = importer, warehouse.pk
        self._rights, self._name = rights, name
        self.draft = Draft(
            data, name, importer.columns, sheet=sheet, max_bytes=MAX_BYTES, max_rows=MAX_ROWS
        )

    def preview(self, answers: Answers) -> Plan:
        return self._prepared(answers).plan

    def run(self, answers: Answers, digest: str | None = None) -> Plan:
        """Import, unless the plan has problems or is no longer the one with this digest.

        Call it outside a transaction: the checking must not hold the lock that alarms need.
        """
        reason = (current().reason or f"From {self._name}")[:MAX_REASON_CHARS]
        for _ in range(_ATTEMPTS):
            seen = trail_head().sequence
            importer = self._prepared(answers)
            plan = importer.plan
            if not plan.problems and digest not in (None, plan.digest):
                cause = "This is no longer what you were shown. Look it over again."
                plan.problems.append(Problem(0, "", cause))
            if plan.problems or not plan.changes:
                return plan
            with transaction.atomic(), attributed(route="import", reason=reason):
                hold(Lock.AUDIT)
                if not self._is_outdated(seen):
                    hold(Lock.WAREHOUSE, self._warehouse_id)
                    importer.write()
                    return plan
        cause = "Others edited these records while the file was being checked. Try again."
        plan.problems.append(Problem(0, "", cause))
        return plan

    def _is_outdated(self, seen: int) -> bool:
        edits = AuditEntry.objects.filter(sequence__gt=seen).order_by()
        return any(
            kind in self._importer.reads and owner_id in (None, self._warehouse_id)
            for kind, owner_id in edits.values_list("object_type", "warehouse_id")
        )

    def _prepared(self, answers: Answers) -> Importer:
        draft, kind = self.draft, self._importer
        positions = draft.guess if answers.positions is None else answers.positions
        table = draft.table(positions, kind.numeric, answers.decimal_mark)
        warehouse = Warehouse.objects.get(pk=self._warehouse_id)
        importer = kind(warehouse, self._rights, table, answers.units)
        plan = importer.plan
        doubts = [
            f"Choose the column that holds “{column}”."
            for column in dict.fromkeys([*kind.required, *draft.doubled])
            if column not in positions and (column in kind.required or answers.positions is None)
        ]
        if draft.needs_sheet:
            doubts.insert(0, "Several sheets hold such a table. Choose one.")
        if doubts:
            plan.problems += [Problem(0, "", doubt) for doubt in doubts]
            return importer
        for column, index, repair in repairs_of(table):
            plan.repairs += 1
            if answers.repair:
                cells = table.columns[column].cells
                plan.remark("Repaired", f"{cells[index]} to {repair}")
                cells[index] = repair
        importer.prepare()
        plan.problems[:] = sorted(set(plan.problems))
        if not plan.steps and not plan.problems:
            plan.problems.append(Problem(0, "", "There are no rows below the header."))
        plan.notes += [*table.notes, *importer.measures.notes]
        if table.ignored:
            plan.notes.append(f"Columns not read: {', '.join(table.ignored)}.")
        return importer
