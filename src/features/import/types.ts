import type { Draft } from "../../core/edit/draft.ts";
import type { ImportKey } from "../../core/model/config.ts";
import type { DesiredUsers } from "../../core/model/user.ts";
import type { UserFilesContext } from "../../core/users/user.ts";
import type { Problem } from "../../lib/problem.ts";
import type { ColumnMap } from "./columns/mapping.ts";
import type { Past } from "./people/past.ts";
import type { SheetProblem } from "./problems.ts";
import type { Question } from "./questions.ts";
import type { StaffSheet } from "./sheet/sheet.ts";

export interface ListFile {
  /** Its name in messages. */
  file: string;
  bytes: Buffer;
}

/** What every step of reading a staff list works with. */
export interface ImportContext extends UserFilesContext {
  /** As in the weekly job, where nobody tries a dry run first, and the output is a log that many can read. */
  isUnattended?: boolean;
  /** The sheet lists everyone, so whoever is not in it has left. */
  isComplete?: boolean;
  users: DesiredUsers;
  past: Past;
  sheet: StaffSheet;
  mapping: ColumnMap;
  /** Each step adds what it finds. One error means that no file is written. */
  problems: SheetProblem[];
  keptOut: string[];
}

/** Someone with access whom a staff list does not name. */
export interface UnlistedPerson {
  userName: string;
  /** Why `--complete` leaves them as they are. */
  kept?: string;
  markedInactive: boolean;
}

/** What an import writes, and what it leaves. An import from the tenant has none of the optional parts. */
export interface ImportResult {
  draft: Draft;
  /** People who have a file that stays as it is. */
  unchanged: number;
  skipped: { userName: string; reason: string }[];
  warnings: Problem[];
  /** `note` says how a column is read, where that is not plain. */
  columns?: { header: string; key: ImportKey; note?: string }[];
  ignoredColumns?: string[];
  /** Those that `import.only` goes by. They fill no key, so they count as ignored too. */
  filterColumns?: string[];
  /** People with access whose row says that they have left. */
  leavers?: string[];
  notInSheet?: UnlistedPerson[];
  /** People whom the list shows as employed, and whose access someone else has ended. */
  keptOut?: string[];
  questions?: Question[];
  /** Everyone, as the draft leaves them. */
  users?: DesiredUsers;
}
