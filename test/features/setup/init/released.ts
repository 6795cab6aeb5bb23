import { cpSync } from "node:fs";
import { expect } from "vitest";
import { listFiles } from "../../../../src/lib/files.ts";
import { ROOT, temporaryFolder } from "../../../support/process.ts";
import { folderAt } from "../../../support/world.ts";

export const [PLAN, APPLY, DRIFT] = ["plan", "apply", "drift"].map((name) => `.github/workflows/totango-${name}.yml`);

function editableFolder() {
  const w = folderAt(temporaryFolder());
  const edit = (file, from, to) => {
    expect(w.read(file)).toContain(from);
    w.write(file, w.read(file).replaceAll(from, to));
    return w.read(file);
  };
  const contents = (folder) =>
    Object.fromEntries(listFiles(w.path(folder)).map((file) => [`${folder}/${file}`, w.read(`${folder}/${file}`)]));
  return { ...w, edit, contents };
}

/** A repository as `init` of 0.3.0 wrote it. The sample leaves out the program itself, for its size. */
export function released() {
  const w = editableFolder();
  cpSync(`${ROOT}/test/formats/init-0.3.0`, w.dir, { recursive: true });
  w.write(".github/totango-gitops/cli.cjs", "process.exit(9);\n");
  return w;
}

export async function fresh(flags = "") {
  const w = editableFolder();
  await w.run(`init ${flags}`.trim());
  return w;
}
