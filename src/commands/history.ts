import { existsSync } from "node:fs";
import { closest, didYouMean } from "../input/suggest.ts";
import { Failure } from "../model/problem.ts";
import { cleanEmail } from "../model/text.ts";
import { historyMarkdown, historyText } from "../render/history.ts";
import { withUnfinished } from "../state/history.ts";
import { notify, printAs } from "../terminal/output.ts";
import { EXIT, type Options } from "./options.ts";
import { loadValidProject } from "./steps/project.ts";
import { openStorage, readHistory, readState } from "./steps/storage.ts";

export async function run(options: Options): Promise<number> {
  const project = loadValidProject(options);
  const storage = await openStorage(project);
  const { state } = await readState(project, storage);
  if (state.serial === 0 && !project.exists && !existsSync(project.config.users)) {
    throw new Failure(
      "there is no config and no state here",
      "Run this in the folder that holds them, or use --config.",
    );
  }
  const email = options.email && cleanEmail(options.email);
  const entries = withUnfinished(await readHistory(storage), state).filter(
    ({ userName }) => !email || userName === email,
  );
  printAs(options.format, {
    text: (paint) => historyText(entries, paint),
    json: () => ({ entries }),
    markdown: () => historyMarkdown(entries),
  });
  if (!email) {
    if (entries.length === 0) notify(`Nothing is recorded at ${storage.store.name} yet.`);
  } else if (entries.length === 0) {
    const known = [...state.users.keys()];
    const meant = known.find((userName) => userName.startsWith(email)) ?? closest(email, known);
    notify(`Nothing is recorded for ${email}${didYouMean(meant) || "."}`);
  } else for (const { movedFrom } of entries) if (movedFrom) notify(`What came before the move is under ${movedFrom}.`);
  return EXIT.done;
}
