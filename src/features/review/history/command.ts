import { existsSync } from "node:fs";
import { closest, didYouMean } from "../../../core/input/suggest.ts";
import type { Paint } from "../../../core/output/text.ts";
import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { notify, print, printAs, terminalWidth } from "../../../core/terminal/output.ts";
import { openValidWorkspace } from "../../../core/workspace/workspace.ts";
import { command } from "../../../lib/command-line.ts";
import { Failure } from "../../../lib/problem.ts";
import { cleanEmail } from "../../../lib/text.ts";
import { addressBook } from "../addresses.ts";
import { readPeriod, wholeHistory } from "../report/load.ts";
import type { Period } from "../report/types.ts";
import { eventsIn } from "./events.ts";
import { historyCsv, historyMarkdown, historyText } from "./output.ts";

function unknownPerson(email: string, known: string[]): string {
  const meant = known.find((userName) => userName.startsWith(email)) ?? closest(email, known);
  return `Nothing is recorded for ${email}${didYouMean(meant) || "."}`;
}

export async function run(options: Options & Period): Promise<number> {
  const period = readPeriod(options) ?? {};
  await using workspace = openValidWorkspace(options);
  const storage = await workspace.storage();
  const { state } = await workspace.snapshot();
  if (state.serial === 0 && !workspace.exists && !existsSync(workspace.config.users)) {
    throw new Failure(
      "this folder has no config and no state",
      "Go to the folder that has totango.yaml, or add --config FILE.",
    );
  }
  const email = cleanEmail(options.operands[0] ?? "");
  const book = addressBook(new Map(), state);
  const addresses = [book.currentOf(email), ...book.formerOf(book.currentOf(email))];
  const history = (await wholeHistory(workspace)).filter(({ userName }) => !email || addresses.includes(userName));
  const events = eventsIn(history, period, workspace.config.timezone);
  const views = {
    text: (paint: Paint) => historyText(events, terminalWidth(), paint),
    json: () => ({ entries: events.map(({ kinds, removal, ...entry }) => entry) }),
    markdown: () => historyMarkdown(events),
  };
  if (options.format === "csv") print(historyCsv(events));
  else printAs(options.format, views);

  if (history.length === 0 && email) notify(unknownPerson(email, [...state.users.keys()]));
  else if (history.length === 0) notify(`Nothing is recorded at ${storage.store.name} yet.`);
  else if (events.length === 0) notify("Nothing is recorded in that period.");
  const oldAddresses = email ? history.flatMap(({ movedFrom }) => movedFrom ?? []) : [];
  // These have been given to someone else since.
  for (const address of oldAddresses.filter((old) => !addresses.includes(old)))
    notify(`For the time before the change of address, run ${command("history", address)}.`);
  return EXIT.done;
}
