import { isError, type Problem, problemsOf } from "../model/problem.ts";
import { emptyState } from "../model/state.ts";
import { count } from "../model/text.ts";
import { fixed, page } from "../render/page.ts";
import { errorSection, problemData, problemTotals, warningSection } from "../render/problems.ts";
import { printAs, printProblems } from "../terminal/output.ts";
import { EXIT, type Options } from "./options.ts";
import { planOf } from "./steps/planning.ts";
import { loadProject, readRoster } from "./steps/project.ts";
import { openStorage, readState } from "./steps/storage.ts";

async function check(options: Options): Promise<{ files: number; problems: Problem[] }> {
  const project = loadProject(options);
  const roster = readRoster(project);
  const files = roster.users.size;
  if (project.config.state.branch) {
    // Files that are within every cap need no state, which keeps this offline.
    try {
      planOf(project, roster, emptyState());
      return { files, problems: roster.problems };
    } catch {
      // Only the state can tell whether they make it worse.
    }
  }
  const { state } = await readState(project, await openStorage(project));
  return { files, problems: planOf(project, roster, state).warnings };
}

export async function run(options: Options): Promise<number> {
  const { files, problems } = await check(options).catch((cause) => ({ files: 0, problems: problemsOf(cause) }));
  const valid = !problems.some(isError);
  const verdict = `${valid ? `Valid: ${count(files, "user file")},` : "Not valid:"} ${problemTotals(problems)}.`;
  printProblems(problems);
  printAs(options.format, {
    text: () => `${verdict}\n`,
    json: () => ({ valid, problems: problems.map(problemData) }),
    markdown: () => page([fixed(verdict), errorSection(problems), warningSection(problems)]),
  });
  return valid ? EXIT.done : EXIT.failed;
}
