// A team's new name, in every user file, every role, the policy and `import.only`.

import type { Draft } from "../../core/edit/draft.ts";
import {
  dataOf,
  editFile,
  keysAt,
  knownTeams,
  type PendingEdit,
  type RepositoryFiles,
} from "../../core/edit/pending-edit.ts";
import { type Edit, valueAt } from "../../core/edit/yaml.ts";
import { closest, didYouMean } from "../../core/input/suggest.ts";
import { assertNoErrors, Failure, type KeyPath, warning } from "../../lib/problem.ts";
import { cleanText, count, listOf } from "../../lib/text.ts";

/** The name is changed in its place, and so keeps its comment, unless the list would then have the new one twice. */
function renameEdits(data: unknown, path: KeyPath, from: string, to: string): Edit[] {
  const typed = valueAt(data, path);
  const teams = [typed ?? []].flat().map((team) => cleanText(String(team)));
  if (!teams.includes(from)) return [];
  // Outside a list, a name with a comma could be one team or several.
  if (!Array.isArray(typed)) return [{ path, value: /[,;]/.test(to) ? [to] : to }];
  if (teams.includes(to)) return [{ path, value: teams.filter((team) => team !== from) }];
  return teams.flatMap((team, index) => (team === from ? { path: [...path, index], value: to } : []));
}

function assertRenamable(from: string, to: string, known: Set<string>, { userFiles }: RepositoryFiles): void {
  if (to === "" || /\p{Cc}/u.test(to)) throw new Failure("the new name is empty, or not on one line", "Retype it.");
  if (to === from) throw new Failure("the two names are the same", "Give the old name, and then the new one.");
  if (known.has(from)) return;
  assertNoErrors(userFiles.problems);
  const message = `no file, role or policy has the team \`${from}\`${didYouMean(closest(from, known))}`;
  throw new Failure(message, "Give the old name first, as the files spell it, and in quotes if it has a space.");
}

export function renameTeam(oldName: string, newName: string, files: RepositoryFiles): PendingEdit {
  const { userFiles, config } = files;
  const from = cleanText(oldName);
  const to = cleanText(newName);
  const known = knownTeams(files);
  assertRenamable(from, to, known, files);

  const draft: Draft = new Map();
  const members = [...userFiles.users.values()].filter(({ fields }) => fields.teams?.includes(from));
  for (const { file } of members) editFile(draft, files, file, renameEdits(dataOf(files, file), ["teams"], from, to));
  const places = [count(draft.size, "user file")];

  const data = dataOf(files, config.file);
  const editsAt = (...path: string[]) => renameEdits(data, path, from, to);
  const roles = keysAt(data, ["roles"]).filter((name) => editsAt("roles", name, "teams").length > 0);
  const inRoles = roles.flatMap((name) => editsAt("roles", name, "teams"));
  const inPolicy = editsAt("policy", "teams");
  const inImport = keysAt(data, ["import", "only"]).flatMap((header) => editsAt("import", "only", header));
  editFile(draft, files, config.file, [...inPolicy, ...inRoles, ...inImport]);
  if (roles.length > 0) places.push(count(roles.length, "role"));
  if (inPolicy.length > 0) places.push("the policy");
  if (inImport.length > 0) places.push("`import.only`");

  const summary = [`The team \`${from}\` becomes \`${to}\` in ${listOf(places)}.`];
  if (known.has(to)) summary.push(`There is a team \`${to}\` already, so the two become one.`);
  summary.push(`Rename the team in Totango first, or make \`${to}\` there: an apply only sets who is in a team.`);
  if (inImport.length > 0) summary.push(`If HR's list still says \`${from}\`, add that name to \`import.only\` again.`);
  const warnings = [...known]
    .filter((team) => team !== from && team !== to && team.toLowerCase() === from.toLowerCase())
    .map((team) => warning(`the team \`${team}\` is left as it is`, "If it is the same team, rename it too."));
  return { draft, summary, warnings };
}
