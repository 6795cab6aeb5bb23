// Our own `report --format csv`. It shows the record or the tenant, which the files may be ahead of,
// so only a cell that someone has changed since counts.

import type { State } from "../../../core/model/state.ts";
import { type DesiredUsers, type Fields, nameOf, shouldHaveAccess } from "../../../core/model/user.ts";
import type { SheetRow } from "../../../lib/spreadsheet/table.ts";
import { cellOf, columnNamed, type StaffSheet } from "./sheet.ts";

const HEADERS = ["Email", "Name", "Status", "License", "Admin", "Teams", "Manager", "End date", "Last change"];

export function isOwnReport({ columns }: StaffSheet): boolean {
  return HEADERS.every((header, index) => columns[index]?.header === header);
}

/** The cells that a report would have for these fields. */
function cellsFor(fields: Fields, endsOn?: string): Record<string, string | undefined> {
  return {
    Name: nameOf(fields),
    Status: fields.isActive ? "active" : "inactive",
    License: fields.license?.join("; "),
    Admin: fields.isAdmin ? "yes" : "no",
    Teams: fields.teams?.join("; "),
    Manager: fields.managerEmail ?? fields.managerExternalId,
    "End date": endsOn,
  };
}

/** Why a row must stay out of the files: it would make what nobody declared look as if it were meant. */
function reasonToSkip(cell: (header: string) => string, hasFile: boolean, isRecorded: boolean): string | undefined {
  if (!/^(managed)?$/.test(cell("Management"))) return `the report lists them as ${cell("Management")}`;
  if (cell("Differences")) return "the report says that they differ from their file";
  if (hasFile) return undefined;
  return isRecorded || /^(unconfirmed|missing)$/.test(cell("Status")) ? "their file was removed" : undefined;
}

/** The report with only what someone has changed in it, and the people whose rows were left out. */
export function editedCellsOf(sheet: StaffSheet, users: DesiredUsers, state: State, today: string) {
  const columns = new Map(
    ["Email", "Status", "Management", "Differences", "Source"].map((header) => [header, columnNamed(sheet, header)]),
  );
  const skipped: { userName: string; reason: string }[] = [];
  const rows = sheet.rows.flatMap((row): SheetRow[] => {
    const cell = (header: string) => cellOf(row, columns.get(header) ?? { index: -1 });
    const userName = cell("Email");
    const user = users.get(userName);
    const recorded = state.users.get(userName);
    const reason = reasonToSkip(cell, user !== undefined, recorded !== undefined);
    if (reason) {
      skipped.push({ userName, reason });
      return [];
    }
    const isActive = user && shouldHaveAccess(user, today);
    const asReported = [recorded && cellsFor(recorded), user && cellsFor({ ...user.fields, isActive }, user.endsOn)];
    // The tenant shows values of its own, such as a default name, and nothing tells those from an edit.
    const showsTenant = user && cell("Source").startsWith("the live tenant");
    const wasEdited = (text: string, header = "") => {
      if (/^(Status (unconfirmed|missing)|Admin unknown)$/.test(`${header} ${text}`)) return false;
      if (showsTenant && /^(Name|License|Admin|Teams|Manager)$/.test(header)) return false;
      return asReported.every((shown) => shown?.[header] !== text.replace(/(;\s*)'/g, "$1"));
    };
    return [{ ...row, cells: row.cells.map((text, index) => (wasEdited(text, HEADERS[index]) ? text : "")) }];
  });
  return { sheet: { ...sheet, rows }, skipped };
}
