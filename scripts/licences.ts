// The packages in the bundle, and the licences that must travel with it.
import { readdirSync, readFileSync } from "node:fs";
import { compareText } from "../src/lib/text.ts";

interface Package {
  folder: string;
  name: string;
  version: string;
  license?: string;
  author?: string | { name: string };
}

const RULE = "=".repeat(80);

function readPackage(folder: string): Package {
  const { name, version, license, author } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  return { folder, name, version, license, author };
}

/** Each package that one of `sources` is in, once, by name. */
export function packagesOf(sources: string[]): Package[] {
  const folders = new Set(sources.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const packages = new Map<string, Package>();
  for (const found of [...folders].sort().map(readPackage)) {
    const other = packages.get(found.name) ?? found;
    // package.json could list only one of them, and a scanner would miss the other.
    if (other.version !== found.version) throw new Error(`${found.name} would be bundled in two versions`);
    packages.set(found.name, found);
  }
  return [...packages.values()].sort((a, b) => compareText(a.name, b.name));
}

function noticeOf({ folder, name, version, license, author }: Package): string {
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
  if (files.length === 0 && !(license && author)) throw new Error(`${name} has no licence, so it cannot be bundled`);
  const texts = files.sort().map((file) => readFileSync(`${folder}/${file}`, "utf8").replaceAll("\r\n", "\n").trim());
  if (texts.length === 0) {
    const holder = typeof author === "object" ? author.name : author;
    texts.push(`By ${holder}, under the ${license} licence. The package has no licence file.`);
  }
  return [`${RULE}\n${name} ${version} (${license})\n${RULE}`, ...texts].join("\n\n");
}

/** This project's licence, then that of each package. */
export function licencesOf(packages: Package[]): string {
  return `${[readPackage("."), ...packages].map(noticeOf).join("\n\n")}\n`;
}
