// What can still be done on a default branch that is invalid, over a cap or blocked.
import { isError } from "../../lib/problem.ts";
import { hasEnded } from "../model/user.ts";
import { type Closing, closingPlan } from "../plan/revocations.ts";
import { type Roster, userIn } from "../users/roster.ts";
import { type PlanOptions, planInput } from "./plan.ts";
import type { Workspace } from "./workspace.ts";

/** An error anywhere else in the config may hide who is protected or ignored, which day it is, or which tenant. */
const HARMLESS_SECTIONS = ["roles", "policy", "import"];

/** For a file that cannot be parsed: every address in it but a manager's. */
function addressesIn(text: string): string[] {
  const words = text
    .toLowerCase()
    .replace(/^\s*manager.*/gm, "")
    .split(/[\s":,[\]{}]+/);
  return words.filter((word) => word.includes("@")).map((word) => word.replace(/^'|'$/g, ""));
}

/** Everyone who may be the subject of a file that has an error, unless that file agrees that they have left. */
function peopleInDoubt({ texts, problems }: Roster, workspace: Workspace): Set<string> {
  const doubted = new Set<string>();
  for (const file of new Set(problems.filter(isError).map((problem) => problem.file ?? ""))) {
    const text = texts.get(file);
    if (text === undefined) continue;
    const user = userIn(Buffer.from(text), workspace);
    const isSecondFile = user && workspace.looseRoster().users.get(user.userName)?.file !== file;
    if (isSecondFile && hasEnded(user, workspace.today)) continue;
    const addresses = user ? [user.userName] : addressesIn(text);
    for (const address of addresses) doubted.add(address);
  }
  return doubted;
}

export async function planClosing(workspace: Workspace, { departed }: PlanOptions = {}): Promise<Closing> {
  const roster = workspace.looseRoster();
  const { state } = await workspace.snapshot();
  return closingPlan(
    { ...planInput(workspace, roster, state), departed, warnings: [] },
    {
      areFilesValid: !roster.problems.some(isError),
      isConfigSound: workspace.flawedSections.every((section) => HARMLESS_SECTIONS.includes(section)),
      doubted: peopleInDoubt(roster, workspace),
    },
  );
}
