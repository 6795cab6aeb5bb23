import { makeReview } from "../audit/review.ts";
import { reportCsv, reportMarkdown, reportText } from "../render/report.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { notify, print, printAs } from "../terminal/output.ts";
import { readHistory } from "../workspace/state.ts";
import { openWorkspace } from "../workspace/workspace.ts";

export async function run(options: Options): Promise<number> {
  await using workspace = openWorkspace(options);
  const roster = workspace.roster();
  const storage = await workspace.storage();
  const { state } = await workspace.snapshot();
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
