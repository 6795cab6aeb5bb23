import { emptyState } from "../core/model/state.ts";
import { page, paragraph } from "../core/output/page.ts";
import { errorSection, problemData, problemTotals, warningSection } from "../core/output/problems.ts";
import { makePlan } from "../core/plan/plan.ts";
import { EXIT, type Options } from "../core/terminal/command.ts";
import { printAs, printProblems } from "../core/terminal/output.ts";
import { readWorkTree } from "../core/workspace/merges.ts";
import { planInput, planWorkspace } from "../core/workspace/plan.ts";
import { openWorkspace } from "../core/workspace/workspace.ts";
import { isError, type Problem, problemsOf } from "../lib/problem.ts";
import { count } from "../lib/text.ts";

async function check(options: Options): Promise<{ files: number; problems: Problem[] }> {
  await using workspace = openWorkspace(options);
  const userFiles = workspace.userFiles();
  const files = userFiles.users.size;
  if (workspace.config.state.branch) {
    // Files that are within every cap need no state, which keeps this offline.
    try {
      makePlan(planInput(workspace, readWorkTree(workspace), emptyState()));
      return { files, problems: userFiles.problems };
    } catch {
      // Only the state can tell whether they make it worse.
    }
  }
  return { files, problems: (await planWorkspace(workspace)).warnings };
}

export async function run(options: Options): Promise<number> {
  const { files, problems } = await check(options).catch((cause) => ({ files: 0, problems: problemsOf(cause) }));
  const valid = !problems.some(isError);
  const verdict = `${valid ? `Valid: ${count(files, "user file")},` : "Not valid:"} ${problemTotals(problems)}.`;
  printProblems(problems);
  printAs(options.format, {
    text: () => `${verdict}\n`,
    json: () => ({ valid, problems: problems.map(problemData) }),
    markdown: () => page([paragraph(verdict), errorSection(problems), warningSection(problems)]),
  });
  return valid ? EXIT.done : EXIT.failed;
}
