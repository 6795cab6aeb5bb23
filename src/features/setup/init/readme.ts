// The README of a repository of people. It links to the pages for each task.
import { listAssets, readAsset } from "../../../lib/bundle.ts";
import { ASSETS_IN_COPY, LOCAL_ACTION } from "./action-folder.ts";

/** An action elsewhere has the pages in its own repository, which is four folders up from a file's page on GitHub. */
export function pagesFolder(action: string): string {
  if (action === LOCAL_ACTION) return `${ASSETS_IN_COPY}/docs`;
  return action.replace(/^([^/]+\/[^/@]+)([^@]*)@(.*)/, "../../../../$1/blob/$3$2/docs");
}

function pageLinks(action: string): string {
  const titleOf = (path: string) => /^# (.*)/.exec(readAsset(path))?.[1];
  const link = (path: string) => `- [${titleOf(path)}](${path.replace("docs", () => pagesFolder(action))})`;
  return [...listAssets("docs/tasks").map(link).sort(), link("docs/troubleshooting.md")].join("\n");
}

export function readmeText(action: string): string {
  const readme = readAsset("templates/repository/README.md").replace("PAGES", () => pageLinks(action));
  return action === LOCAL_ACTION ? `${readme}\n${readAsset("templates/repository/README-terminal.md")}` : readme;
}
