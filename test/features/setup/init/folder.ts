import { readdirSync } from "node:fs";
import { parse } from "yaml";
import { temporaryFolder } from "../../../support/process.ts";
import { folderAt } from "../../../support/world.ts";

export const URL = "https://api.totango.com/api/v2/scim/services/235";
export const emptyFolder = () => folderAt(temporaryFolder());
export const triggers = (w, name) => parse(w.read(`.github/workflows/totango-${name}.yml`)).on;
export const filesIn = (root) => readdirSync(`${root}/.github/workflows`).map((name) => `.github/workflows/${name}`);
