// The people of the other configs that lie beside this one. A form serves one config, but a leaver may be in any.
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { collectProblems } from "../../lib/problem.ts";
import { loadConfig } from "../config/load.ts";
import type { DesiredUser } from "../model/user.ts";
import type { UserFilesContext } from "../users/user.ts";
import { loadUserFiles } from "../users/user-files.ts";

export function usersOfOtherTenants({ config: own, today }: UserFilesContext): { config: string; user: DesiredUser }[] {
  const folder = dirname(own.file);
  const names = readdirSync(folder).filter((name) => /\.ya?ml$/.test(name));
  const loaded = names.flatMap((name) => collectProblems([], () => loadConfig(join(folder, name))) ?? []);
  return (
    loaded
      // Another program's YAML has keys that no config has, and names no tenant.
      .filter(({ config, sectionsWithErrors }) => config.tenant.url || sectionsWithErrors.length === 0)
      .map(({ config }) => config)
      .filter(({ users }) => users !== own.users)
      .flatMap((config) =>
        [...loadUserFiles({ config, today }).users.values()].map((user) => ({ config: config.file, user })),
      )
  );
}
