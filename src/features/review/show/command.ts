import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { printDocument, printProblems } from "../../../core/terminal/output.ts";
import { openValidWorkspace, type Workspace } from "../../../core/workspace/workspace.ts";
import { command } from "../../../lib/command-line.ts";
import { Failure, isError, messageOf, warning } from "../../../lib/problem.ts";
import { clip } from "../../../lib/text.ts";
import { wholeHistory } from "../report/load.ts";
import { type LookUpInput, lookUp, type ShowResult } from "./look-up.ts";
import { lookUpDocument } from "./output.ts";

/** The state may be on a branch of origin. With no network, the files still answer most questions. */
async function readRecords(workspace: Workspace): Promise<Pick<LookUpInput, "state" | "history">> {
  try {
    return { state: (await workspace.snapshot()).state, history: await wholeHistory(workspace) };
  } catch (cause) {
    if (!(cause instanceof Failure)) throw cause;
    printProblems([
      warning(`only the files are shown, with no history: ${messageOf(cause)}`, cause.problems[0]?.remedy),
    ]);
    return { history: [] };
  }
}

function notFound({ query, suggestions }: ShowResult): Failure {
  const near = suggestions.map((name) => `\`${name}\``);
  return new Failure(
    `no person, team or role matches \`${clip(query, 100)}\``,
    near.length > 0
      ? `Did you mean ${near.join(" or ")}?`
      : `To list every account, also those made by hand in Totango, run ${command("report --live")}.`,
  );
}

export async function run(options: Options): Promise<number> {
  await using workspace = openValidWorkspace(options);
  const { config, today } = workspace;
  const { users: files, problems } = workspace.uncheckedUserFiles();
  const isIncomplete = problems.some(isError);
  if (isIncomplete) {
    const remedy = `Run ${command("validate")} to see the errors.`;
    printProblems([warning("some user files have errors, so this answer may be incomplete", remedy)]);
  }
  const found = lookUp(options.operands.join(" "), {
    config,
    today,
    files,
    isIncomplete,
    ...(await readRecords(workspace)),
  });
  const document = lookUpDocument(found);
  if (document.length > 0 || options.format === "json") printDocument(options.format, document, found);
  if (document.length === 0) throw notFound(found);
  return EXIT.done;
}
