// What `change-address` says.
import type { Draft } from "../../core/edit/draft.ts";
import type { RepositoryFiles } from "../../core/edit/pending-edit.ts";
import { isAway, startsLater } from "../../core/model/user.ts";
import { type Document, firstFew, userText } from "../../core/output/document/model.ts";
import { command } from "../../lib/command-line.ts";
import { count, listOf, people } from "../../lib/text.ts";
import { accountsKeptActive } from "./config.ts";
import type { AddressChange, Move, NotMoved } from "./moves.ts";

const MOST_SHOWN = 20;

const WHY_NOT_MOVED: Record<NotMoved["reason"], string> = {
  left: "has left",
  ignored: "is in `ignore`. Change the address where the account is managed, before you merge",
  "no-file": "has no file",
};

function moveNotes({ user, to, previously }: Move, today: string): string[] {
  const { userName, away, startsOn } = user;
  if (!previously) return [`The change from ${to} to ${userName} was not applied, and is now taken back.`];
  return [
    previously !== userName && `The change to ${userName} was not applied, so ${previously} goes straight to ${to}.`,
    isAway(user, today) && `${to} is on leave until ${away?.until}, and gets the new account after that.`,
    startsLater(user, today) && `${to} gets the new account on ${startsOn}.`,
  ].filter((note) => note !== false);
}

export function summaryOf(change: AddressChange, configKeys: string[], files: RepositoryFiles): string[] {
  const { moves, newAddressOf } = change;
  const { userFiles, config, today } = files;
  const reports = [...userFiles.users.values()].filter(({ fields }) => newAddressOf(fields.managerEmail ?? ""));
  const keys = configKeys.map((key) => `\`${key}\``);
  return [
    moves.some(({ previously }) => previously) &&
      "In Totango, a new address is a new account. The old one is deactivated, and nothing that it owns moves.",
    ...moves.flatMap((move) => moveNotes(move, today)),
    reports.length > 0 && `The manager's address changes for ${people(reports.length)}.`,
    keys.length > 0 && `In ${config.file}, this changes ${listOf(keys)}.`,
    ...accountsKeptActive(change, files).map(
      (address) =>
        `${address} is protected and may own the Totango token, so that account stays active, in \`ignore\`. After the apply, replace the token if it is theirs. Then take ${address} out of \`ignore\` and \`safety.protected\`.`,
    ),
  ].filter((sentence) => sentence !== false);
}

export function moveData({ moves, notMoved }: AddressChange, draft: Draft) {
  const newPaths = new Map([...draft].map(([file, { renamedFrom }]) => [renamedFrom, file]));
  return {
    moves: moves.map(({ user, to }) => ({
      from: user.userName,
      to,
      oldFile: user.file,
      file: newPaths.get(user.file) ?? user.file,
    })),
    notMoved,
  };
}

type Result = ReturnType<typeof moveData> & { updated: string[]; dryRun: boolean; summary: string[] };

function nextStep({ updated, dryRun }: Result): string {
  const files = count(updated.length, "file");
  if (updated.length === 0) return "No file needed a change.";
  if (dryRun) return `This was a dry run: ${files} would change.`;
  return `${files} changed. Check the result with ${command("plan")}, then commit and open a pull request.`;
}

export function resultDocument(result: Result): Document {
  const moves = result.moves.map(({ from, to, oldFile, file }) => ({
    line: [userText(from), " becomes ", userText(to)],
    details: file === oldFile ? [] : [[userText(oldFile), " is renamed to ", userText(file)]],
  }));
  const stayers = result.notMoved.map(({ userName, reason }) => [userText(userName), ` ${WHY_NOT_MOVED[reason]}`]);
  return [
    { title: `New addresses (${moves.length})`, items: result.dryRun ? moves : firstFew(moves, MOST_SHOWN) },
    { title: `Not moved (${stayers.length})`, items: result.dryRun ? stayers : firstFew(stayers, MOST_SHOWN) },
    { lines: result.summary },
    { lines: [nextStep(result)] },
  ];
}
