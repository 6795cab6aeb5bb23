// A folder of user files with no tenant, and staff lists to import into it.
import { mkdirSync, readdirSync } from "node:fs";
import { parse } from "yaml";
import { temporaryFolder } from "../../support/process.ts";
import { folderAt } from "../../support/world.ts";

const TODAY = "2026-12-21";

export function office({ users = {}, config = {} } = {}) {
  const folder = folderAt(temporaryFolder(), "http://127.0.0.1:1/api/v2/scim/services/235");
  mkdirSync(folder.path("users"));
  folder.config(config);
  for (const [name, fields] of Object.entries(users)) folder.user(name, fields);
  const files = () =>
    Object.fromEntries(
      readdirSync(folder.path("users")).map((name) => [name.replace(".yaml", ""), parse(folder.read(`users/${name}`))]),
    );
  /** Who can log in today, going by the files. */
  const withAccess = () =>
    Object.entries(files())
      .filter(
        ([, { isActive, startsOn = "", endsOn = "9" }]) => isActive !== false && startsOn <= TODAY && endsOn >= TODAY,
      )
      .map(([name]) => name);
  return {
    ...folder,
    files,
    withAccess,
    async import(content, flags = "") {
      folder.write("staff.csv", Array.isArray(content) ? content.join("\n") : content);
      const result = await folder.run(`import --csv staff.csv --today ${TODAY} ${flags}`.trim());
      return { ...result, withAccess: withAccess() };
    },
    /** Adds the lines that a refusal printed to the config. */
    paste: ({ stderr }) =>
      folder.write("totango.yaml", folder.read("totango.yaml") + /^import:\n( {2}.*\n)+/m.exec(stderr)[0]),
  };
}
