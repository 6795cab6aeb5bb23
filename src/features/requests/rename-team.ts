// A team's new name, in every user file, every role and the policy.

import type { Draft } from "../../core/edit/draft.ts";
import {
  dataOf,
  editFile,
  knownTeams,
  type Proposal,
  type RepositoryFiles,
  roleNames,
} from "../../core/edit/proposal.ts";
import { type Edit, valueAt } from "../../core/edit/yaml.ts";
import { closest, didYouMean } from "../../core/input/suggest.ts";
import { listOf } from "../../core/output/words.ts";
import { assertNoErrors, Failure, type KeyPath, warning } from "../../lib/problem.ts";
import { cleanText, count } from "../../lib/text.ts";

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

export function renameTeam(oldName: string, newName: string, files: RepositoryFiles): Proposal {
  const { userFiles, config } = files;
  const from = cleanText(oldName);
  const to = cleanText(newName);
  const known = knownTeams(files);
  if (to === "" || /\p{Cc}/u.test(to)) throw new Failure("the new name is empty, or not on one line", "Retype it.");
  if (to === from) throw new Failure("the two names are the same", "Give the old name, and then the new one.");
  if (!known.has(from)) {
    assertNoErrors(userFiles.problems);
    const message = `no file, role or policy has the team \`${from}\`${didYouMean(closest(from, known))}`;
    throw new Failure(message, "Give the old name first, as the files spell it, and in quotes if it has a space.");
  }

  const draft: Draft = new Map();
  for (const { file, fields } of userFiles.users.values()) {
    if (fields.teams?.includes(from))
      editFile(draft, files, file, renameEdits(dataOf(files, file), ["teams"], from, to));
  }
  const editedUsers = draft.size;
  const data = dataOf(files, config.file);
  const inRoles = roleNames(data).map((name) => renameEdits(data, ["roles", name, "teams"], from, to));
  const inPolicy = renameEdits(data, ["policy", "teams"], from, to);
  editFile(draft, files, config.file, [...inPolicy, ...inRoles.flat()]);

  const roles = inRoles.filter((edits) => edits.length > 0).length;
  const places = listOf([
    count(editedUsers, "user file"),
    ...(roles > 0 ? [count(roles, "role")] : []),
    ...(inPolicy.length > 0 ? ["the policy"] : []),
  ]);
  const summary = [
    `The team \`${from}\` becomes \`${to}\` in ${places}.`,
    ...(known.has(to) ? [`There is a team \`${to}\` already, so the two become one.`] : []),
    `Rename the team in Totango first, or make \`${to}\` there: an apply only sets who is in a team.`,
  ];
  const warnings = [...known]
    .filter((team) => team !== from && team !== to && team.toLowerCase() === from.toLowerCase())
    .map((team) => warning(`the team \`${team}\` is left as it is`, "If it is the same team, rename it too."));
  return { draft, summary, warnings };
}
