import { readdirSync } from "node:fs";
import { join } from "node:path";
import { decode } from "../../lib/decode.ts";
import { portablePath } from "../../lib/files.ts";
import { Failure, type KeyPath, type Place, type Problem, problemsOf } from "../../lib/problem.ts";
import { readBounded } from "../input/read.ts";
import { isTypoFor } from "../input/suggest.ts";
import { parseYaml } from "../input/yaml.ts";
import { type ParsedConfig, parseConfig } from "./config.ts";

export interface LoadedConfig extends ParsedConfig {
  exists: boolean;
  locate(path: KeyPath): Place;
}

export const CONFIG_NAMES = ["totango.yaml", "totango.yml"];

/** Such as Totango.yaml, totnago.yaml or totango.yaml.txt. */
function isMisnamedConfig(name: string): boolean {
  const [, stem] = /^\.?(.*?)(?:[.-](?:gitops|config))?(?:\.(?:ya?ml|ymal|yam|txt))+\s*$/i.exec(name) ?? [];
  return stem !== undefined && isTypoFor(stem.trim(), "totango") && !/^totango\.txt$/i.test(name);
}

/** Passing over a config that is spelled otherwise would silently drop its guards. */
export function findConfig(folder = "."): string | undefined {
  const present = readdirSync(folder);
  const pathTo = (name: string) => portablePath(".", join(folder, name));
  const [first, second] = present.filter((name) => CONFIG_NAMES.includes(name.toLowerCase())).sort();
  if (second) throw new Failure(`both ${first} and ${second} are here`, "Keep one, or choose with --config.");
  if (first && CONFIG_NAMES.includes(first)) return pathTo(first);
  const file = present.find(isMisnamedConfig);
  if (!file) return undefined;
  const mistake = /\.txt$/i.test(file) ? "ends in .txt" : "is not called totango.yaml";
  const remedy = "Rename it to totango.yaml, or name it with --config.";
  throw new Failure(`this looks like the config, but ${mistake}`, remedy, { file: pathTo(file) });
}

/** Problems quote their line, and someone may have pasted a credential or a webhook's address into the config. */
function withoutSecrets(problem: Problem): Problem {
  const { source = "", message } = problem;
  const hasOtherUrl = source.includes("://") && !/\/scim\b[^?@]*$/i.test(source);
  if (!hasOtherUrl && !/token(?!url)|password|secret|:\/\/[^/]*@/i.test(source)) return problem;
  return { ...problem, source: undefined, message: message.replace(/\w+:\/\/[^\s`]+/g, "…") };
}

export function loadConfig(named: string | undefined): LoadedConfig {
  const found = named === undefined ? findConfig() : portablePath(".", named);
  const file = found ?? "totango.yaml";
  try {
    const text = found ? decode(readBounded(file), file) : "";
    const { problems, ...parsed } = parseConfig(text, file);
    const locate = (path: KeyPath) => parseYaml(text, file).locate(path);
    return { ...parsed, exists: found !== undefined, problems: problems.map(withoutSecrets), locate };
  } catch (cause) {
    throw new Failure(problemsOf(cause).map(withoutSecrets));
  }
}
