// Builds dist/, which is both the command and the action that `init` copies. It needs nothing but Node.
//
//   cli.js        where the program starts
//   modules/      the rest of this project's code, loaded by the commands that need it
//   vendor/       one file for each library and schema validator, loaded in the same way
//   assets/       schemas, templates, workflows, the users' docs, and the styles and scripts of pages
//   package.json  the version, and the bundled libraries with theirs, for scanners
//   LICENSES.txt
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { writeAssets } from "./assets.ts";
import { bundleLibraries, bundleProgram } from "./bundle.ts";
import { licencesOf, packagesOf } from "./licences.ts";
import { writeValidators } from "./validators.ts";

rmSync("dist", { recursive: true, force: true });
writeValidators(".build/validators");

const libraries = await bundleProgram("dist");
const packages = packagesOf(await bundleLibraries(libraries, "dist"));
await writeAssets("dist/assets");

const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const dependencies = Object.fromEntries(packages.map((library) => [library.name, library.version]));
const manifest = { version, type: "commonjs", dependencies };
writeFileSync("dist/package.json", `${JSON.stringify(manifest, null, 2)}\n`);
writeFileSync("dist/LICENSES.txt", licencesOf(packages));
