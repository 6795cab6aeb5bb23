import { existsSync } from "node:fs";
import { closest, didYouMean } from "../input/suggest.ts";
import { Failure } from "../model/problem.ts";
import { cleanEmail } from "../model/text.ts";
import { historyMarkdown, historyText } from "../render/history.ts";
import { withUnfinished } from "../state/history.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { notify, printAs } from "../terminal/output.ts";
import { readHistory } from "../workspace/state.ts";
import { openValidWorkspace } from "../workspace/workspace.ts";

export async function run(options: Options): Promise<number> {
  await using workspace = openValidWorkspace(options);
  const storage = await workspace.storage();
  const { state } = await workspace.snapshot();
  if (state.serial === 0 && !workspace.exists && !existsSync(workspace.config.users)) {
    throw new Failure(
      "there is no config and no state here",
      "Run this in the folder that holds them, or use --config.",
    );
  }
  const email = cleanEmail(options.operands[0] ?? "");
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
