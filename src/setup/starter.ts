// The files that `init` writes.
import { readPackageFile } from "../system/files.ts";

/** No account on GitHub can have this name, so nobody can put code behind it. */
const UNSET_ACTION = `OWNER_NOT_SET/totango-gitops@${"0".repeat(40)}`;

export function starterFiles(url: string | undefined, action = UNSET_ACTION): Map<string, string> {
  const config = readPackageFile("templates/totango.yaml");
  const copy = (path: string): [string, string] => [path, readPackageFile(path)];
  // This project's own workflows are the one source. They differ only in where the action is.
  const workflows = ["plan", "apply", "drift"].map((name): [string, string] => {
    const [path, text] = copy(`.github/workflows/totango-${name}.yml`);
    return [path, text.replace("uses: ./\n", () => `uses: ${action}\n`)];
  });
  return new Map([
    ["totango.yaml", url ? config.replace(/# tenant:\n# {3}url: .*/, () => `tenant:\n  url: ${url}`) : config],
    ["users/example.yaml", readPackageFile("templates/example.yaml")],
    ["users/README.md", readPackageFile("templates/users.md")],
    copy("schemas/user.schema.json"),
    copy("schemas/config.schema.json"),
    ...workflows,
    copy(".github/pull_request_template.md"),
    copy(".github/CODEOWNERS.example"),
    [".gitignore", readPackageFile("templates/gitignore")],
  ]);
}
