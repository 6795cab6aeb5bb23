// What can still be done on a default branch that is invalid, over a cap or blocked.
import { isError } from "../../lib/problem.ts";
import { hasEnded } from "../model/user.ts";
import { type RevocationPlan, revocationPlan } from "../plan/revocations.ts";
import { parseUserFile, type UserFiles } from "../users/user-files.ts";
import { type PlanOptions, planInput } from "./plan.ts";
import type { Workspace } from "./workspace.ts";

/** An error anywhere else in the config may hide who is protected or ignored, which day it is, or which tenant. */
const HARMLESS_SECTIONS = ["roles", "policy", "import", "alerts"];

/** For a file that cannot be parsed: every address in it but a manager's. */
function addressesIn(text: string): string[] {
  const words = text
    .toLowerCase()
    .replace(/^\s*manager.*/gm, "")
    .split(/[\s":,[\]{}]+/);
  return words.filter((word) => word.includes("@")).map((word) => word.replace(/^'|'$/g, "").replaceAll("''", "'"));
}

/** Everyone who may be the subject of a file that has an error, unless that file agrees that they have left. */
function usersWithErrors({ texts, problems }: UserFiles, workspace: Workspace): Set<string> {
  const userNames = new Set<string>();
  for (const file of new Set(problems.filter(isError).map((problem) => problem.file ?? ""))) {
    const text = texts.get(file);
    if (text === undefined) continue;
    const user = parseUserFile(Buffer.from(text), workspace);
    const isSecondFile = user && workspace.uncheckedUserFiles().users.get(user.userName)?.file !== file;
    if (isSecondFile && hasEnded(user, workspace.today)) continue;
    const addresses = user ? [user.userName] : addressesIn(text);
    for (const address of addresses) userNames.add(address);
  }
  return userNames;
}

export async function planRevocations(workspace: Workspace, { departed }: PlanOptions = {}): Promise<RevocationPlan> {
  const userFiles = workspace.uncheckedUserFiles();
  const { state } = await workspace.snapshot();
  const { plan, leaversWithAccess } = revocationPlan(
    { ...planInput(workspace, userFiles, state), departed, warnings: [] },
    {
      areFilesValid: !userFiles.problems.some(isError),
      isConfigValid: workspace.sectionsWithErrors.every((section) => HARMLESS_SECTIONS.includes(section)),
      uncertain: usersWithErrors(userFiles, workspace),
    },
  );
  // History is searched for the leavers that format 1 missed only until the state has a memory, so these must go first.
  const keepsSearching = !state.memory && leaversWithAccess.some((userName) => departed?.has(userName));
  return { plan: keepsSearching ? { ...plan, memory: undefined } : plan, leaversWithAccess };
}
