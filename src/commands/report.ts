import { makeReview } from "../plan/review.ts";
import { reportCsv, reportMarkdown, reportText } from "../render/report.ts";
import { notify, print, printAs } from "../terminal/output.ts";
import { EXIT, type Options } from "./options.ts";
import { loadProject, readRoster } from "./steps/project.ts";
import { openStorage, readHistory, readState } from "./steps/storage.ts";

export async function run(options: Options): Promise<number> {
  const project = loadProject(options);
  const roster = readRoster(project);
  const storage = await openStorage(project);
  const { state } = await readState(project, storage);
  const review = makeReview(state, roster.users, await readHistory(storage));
  if (state.serial === 0) notify(`No state was found at ${storage.store.name}, so there is nobody to report.`);
  if (options.format === "csv") print(reportCsv(review));
  else
    printAs(options.format, {
      text: () => reportText(review),
      json: () => review,
      markdown: () => reportMarkdown(review),
    });
  return EXIT.done;
}
