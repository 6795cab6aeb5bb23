import { existsSync } from "node:fs";
import { closest, didYouMean } from "../../../core/input/suggest.ts";
import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { notify, print, printAs } from "../../../core/terminal/output.ts";
import { openValidWorkspace } from "../../../core/workspace/workspace.ts";
import { Failure } from "../../../lib/problem.ts";
import { cleanEmail } from "../../../lib/text.ts";
import { readPeriod, wholeHistory } from "../report/load.ts";
import type { Period } from "../report/types.ts";
import { eventsIn } from "./events.ts";
import { historyCsv, historyMarkdown, historyText } from "./output.ts";

export async function run(options: Options & Period): Promise<number> {
  const period = readPeriod(options) ?? {};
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
  const history = (await wholeHistory(workspace)).filter(({ userName }) => !email || userName === email);
  const events = eventsIn(history, period, workspace.config.timezone);
  if (options.format === "csv") print(historyCsv(events));
  else
    printAs(options.format, {
      text: (paint) => historyText(events, paint),
      json: () => ({ entries: events.map(({ kinds, removal, ...entry }) => entry) }),
      markdown: () => historyMarkdown(events),
    });

  if (history.length === 0 && email) {
    const known = [...state.users.keys()];
    const meant = known.find((userName) => userName.startsWith(email)) ?? closest(email, known);
    notify(`Nothing is recorded for ${email}${didYouMean(meant) || "."}`);
  } else if (history.length === 0) notify(`Nothing is recorded at ${storage.store.name} yet.`);
  else if (events.length === 0) notify("Nothing is recorded in that period.");
  if (email)
    for (const { movedFrom } of history) if (movedFrom) notify(`What came before the move is under ${movedFrom}.`);
  return EXIT.done;
}
