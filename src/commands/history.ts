import { cleanEmail } from "../model/text.ts";
import { historyMarkdown, historyText } from "../render/history.ts";
import { notify, printAs } from "../terminal/output.ts";
import { EXIT, type Options } from "./options.ts";
import { loadValidProject } from "./steps/project.ts";
import { openStorage, readHistory, readState } from "./steps/storage.ts";

export async function run(options: Options): Promise<number> {
  const project = loadValidProject(options);
  const storage = await openStorage(project);
  const { state } = await readState(project, storage);
  const email = options.email && cleanEmail(options.email);
  const saved = await readHistory(storage);
  // What a run began and none has finished is part of the answer too.
  const keys = new Set(saved.map(({ run, userName }) => `${run} ${userName}`));
  const begun = [...state.users.values()].flatMap(({ pending }) =>
    pending && !keys.has(`${pending.run} ${pending.userName}`) ? { ...pending, unconfirmed: true as const } : [],
  );
  const entries = [...saved, ...begun].filter(({ userName }) => !email || userName === email);
  printAs(options.format, {
    text: (paint) => historyText(entries, paint),
    json: () => ({ entries }),
    markdown: () => historyMarkdown(entries),
  });
  if (entries.length === 0) notify(`Nothing has been applied${email ? ` for ${email}` : ""} yet.`);
  return EXIT.done;
}
