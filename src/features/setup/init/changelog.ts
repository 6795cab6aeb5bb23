// The changelog's steps for an upgrade.
import isNewer from "semver/functions/gt.js";
import validVersion from "semver/functions/valid.js";

export interface ReleaseSteps {
  version: string;
  lines: string[];
}

/** Oldest first. A release with no part headed "What to do" is all steps. With no `since`, every release counts. */
export function stepsSince(changelog: string, since: string | undefined): ReleaseSteps[] {
  const releases = changelog.split(/^## /m).slice(1).reverse();
  return releases.flatMap((release) => {
    const [version = "", ...rest] = release.split("\n");
    const isPast = validVersion(version) && validVersion(since) && !isNewer(version, since ?? "");
    const body = rest.join("\n");
    const steps = body.split(/^### What to do\n/m)[1]?.split(/^### /m)[0] ?? body;
    const withoutLinks = steps.trim().replace(/\[([^\]]+)\]\([^)]+\)/g, "$1");
    return isPast ? [] : { version, lines: withoutLinks.split("\n") };
  });
}
