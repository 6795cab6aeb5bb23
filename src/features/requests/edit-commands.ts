// `offboard` and `rename-team`: each edits the files, and prints what it did.
import type { DirectReport, EditResult, PendingEdit, RepositoryFiles } from "../../core/edit/pending-edit.ts";
import { type Document, userText } from "../../core/output/document/model.ts";
import { problemData } from "../../core/output/problems.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { printDocument, printProblems } from "../../core/terminal/output.ts";
import { applyEdit, readFiles } from "../../core/workspace/edit.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { command } from "../../lib/command-line.ts";
import { count } from "../../lib/text.ts";
import { offboardAnyone } from "./leavers.ts";
import { renameTeam } from "./rename-team.ts";

function reportLine({ userName, manager }: DirectReport): string {
  if (manager === undefined) return userName;
  return manager === null ? `${userName} has no manager` : `${userName} reports to ${manager}`;
}

function nextStep({ updated, dryRun }: EditResult): string {
  if (updated.length === 0) return "No file needed a change.";
  if (dryRun) return `This was a dry run: ${count(updated.length, "file")} would change.`;
  return `${count(updated.length, "file")} changed. Check the result with ${command("plan")}, then commit and open a pull request.`;
}

function editDocument(edited: EditResult): Document {
  const { summary, updated, dryRun, reports = [] } = edited;
  const isLeftBehind = reports.some(({ manager }) => manager === undefined);
  const reportsTitle = isLeftBehind
    ? "These people still report to them. To move them, add `--reports-to` and the new manager's address"
    : "Reports";
  return [
    { title: dryRun ? "Would be updated" : "Updated", items: updated.map(userText) },
    { lines: summary },
    { title: reportsTitle, items: reports.map(reportLine) },
    { lines: [nextStep(edited)] },
  ];
}

interface EditOptions extends Options {
  dryRun?: boolean;
  on?: string;
  reportsTo?: string;
  reason?: string;
}

async function runEdit(options: EditOptions, propose: (files: RepositoryFiles) => PendingEdit): Promise<number> {
  await using workspace = openWorkspace(options);
  const files = readFiles(workspace);
  const edited = applyEdit(propose(files), files, options.dryRun);
  printProblems(edited.warnings);
  printDocument(options.format, editDocument(edited), { ...edited, warnings: edited.warnings.map(problemData) });
  return EXIT.done;
}

/** A list that was copied from a mail has commas or semicolons in it. `Lind, Bo <bo@example.com>` is one address. */
function addressesIn(operand: string): string[] {
  const addresses = operand.split(/(?<=@[^,;]+)[,;]/).filter((address) => address.trim() !== "");
  return addresses.length > 0 ? addresses : [operand];
}

export function runOffboard(options: EditOptions): Promise<number> {
  const { on: endsOn, reportsTo, reason } = options;
  const userNames = options.operands.flatMap(addressesIn);
  return runEdit(options, (files) => offboardAnyone({ userNames, endsOn, reportsTo, reason }, files));
}

export function runRenameTeam(options: EditOptions): Promise<number> {
  const [oldName = "", newName = ""] = options.operands;
  return runEdit(options, (files) => renameTeam(oldName, newName, files));
}
