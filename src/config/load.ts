import { lstatSync } from "node:fs";
import { decode } from "../input/decode.ts";
import { readBounded } from "../input/read.ts";
import { parseYaml } from "../input/yaml.ts";
import { Failure, type KeyPath, type Place, type Problem, problemsOf } from "../model/problem.ts";
import { portablePath } from "../system/files.ts";
import { type ParsedConfig, parseConfig } from "./config.ts";

export interface LoadedConfig extends ParsedConfig {
  exists: boolean;
  locate(path: KeyPath): Place;
}

const exists = (file: string) => lstatSync(file, { throwIfNoEntry: false }) !== undefined;

/** Passing over a totango.yml would silently drop its guards, so either spelling counts. */
function findConfig(): string | undefined {
  const [first, second] = ["totango.yaml", "totango.yml"].filter(exists);
  if (second) throw new Failure(`both ${first} and ${second} are here`, "Keep one, or choose with --config.");
  if (!first && exists("totango.yaml.txt")) {
    throw new Failure("this looks like the config, but ends in .txt", "Rename it to totango.yaml.", {
      file: "totango.yaml.txt",
    });
  }
  return first;
}

/** Problems quote their line, and someone may have pasted a credential into the config. */
function withoutSecrets(problem: Problem): Problem {
  const mayHoldSecret = /token(?!url)|password|secret|:\/\/[^/]*@|:\/\/.*\?/i.test(problem.source ?? "");
  return mayHoldSecret ? { ...problem, source: undefined } : problem;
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
