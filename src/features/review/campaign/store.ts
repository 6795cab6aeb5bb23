// The folder reviews/NAME/ beside the config: review.json, returned/ and evidence.html.
import { existsSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { ValidateFunction } from "ajv";
import { readBounded } from "../../../core/input/read.ts";
import { closest, didYouMean } from "../../../core/input/suggest.ts";
import { type Config, SANDBOX_TENANT } from "../../../core/model/config.ts";
import { clock } from "../../../lib/clock.ts";
import { command } from "../../../lib/command-line.ts";
import { MIB, portablePath } from "../../../lib/files.ts";
import { Failure } from "../../../lib/problem.ts";
import { isRecord, listOf, tryJson } from "../../../lib/text.ts";
import { type AccessReview, type ReviewedPerson, rowDigest, shortDigest, type Timestamp } from "./review.ts";

const require = createRequire(import.meta.url);

const FORMAT_VERSION = 2;
const SIZE_LIMIT = 256 * MIB;
/** A name becomes a folder and a part of a branch's name, so it must be safe as both. */
const VALID_NAME = /^(?!.*\.lock$)(?=.{1,64}$)[a-z\d]+(?:[._-][a-z\d]+)*$/i;

const reviewsFolder = (config: Config) => portablePath(".", join(dirname(config.file), "reviews"));

export function reviewPaths(config: Config, name: string) {
  if (!VALID_NAME.test(name)) {
    const remedy = "Use up to 64 letters and digits, with single hyphens between them, such as `2027-q1`.";
    throw new Failure(`\`${name}\` cannot be the name of a review`, remedy);
  }
  const folder = `${reviewsFolder(config)}/${name}`;
  return { folder, file: `${folder}/review.json`, returned: `${folder}/returned`, evidence: `${folder}/evidence.html` };
}

/** The folders in reviews/ that hold this file or folder. */
export function foldersWith(config: Config, entry: "review.json" | "returned"): string[] {
  const folder = reviewsFolder(config);
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names.filter((name) => existsSync(join(folder, name, entry)));
}

export const reviewNames = (config: Config) => foldersWith(config, "review.json");

export function timestamp(today: string): Timestamp {
  return { date: today, time: new Date(clock.date()).toISOString() };
}

/** One key to a line, so that git can merge two pull requests that record different people. */
export function formatReview(review: AccessReview): string {
  return `${JSON.stringify({ formatVersion: FORMAT_VERSION, ...review }, null, 2)}\n`;
}

function fromFormat1(person: ReviewedPerson): ReviewedPerson {
  const sheets = person.answers.map(({ sheet, decision, reason, time }) => ({
    digest: rowDigest(sheet, decision, reason),
    path: shortDigest(sheet),
    recordedAt: time,
  }));
  return { ...person, sheets };
}

function parseReview(text: string, file: string): AccessReview {
  const data = tryJson(text);
  if (isRecord(data) && Number(data.formatVersion) > FORMAT_VERSION) {
    const message = `this review has format version ${data.formatVersion}, and this program knows only ${FORMAT_VERSION}`;
    throw new Failure(message, "Upgrade totango-gitops.", { file });
  }
  const isValid: ValidateFunction<AccessReview & { formatVersion: number }> = require("#validators/review");
  if (!isValid(data)) {
    const [first] = isValid.errors ?? [];
    const cause = data === undefined ? "it is not valid JSON" : `${first?.instancePath || "it"} ${first?.message}`;
    const remedy = "Restore the file from git, then record the newer sheets again. Do not edit it by hand.";
    throw new Failure(`this review is damaged: ${cause}`, remedy, { file });
  }
  const { formatVersion, ...review } = data;
  return formatVersion === 1 ? { ...review, people: review.people.map(fromFormat1) } : review;
}

function noSuchReview(config: Config, name: string): Failure {
  const names = reviewNames(config);
  const start = `To start it, run ${command(`review start ${name} --fallback EMAIL --out sheets`)}.`;
  return new Failure(
    `there is no review \`${name}\` in ${reviewsFolder(config)}/${didYouMean(closest(name, names))}`,
    names.length > 0 ? `That folder has ${listOf(names)}.` : start,
  );
}

/** Throws if there is no such review. */
export function reviewFile(config: Config, name: string): string {
  const { file } = reviewPaths(config, name);
  if (!existsSync(file)) throw noSuchReview(config, name);
  return file;
}

/** The configs of several tenants may share reviews/. The sandbox may practise on any review. */
export function isOfOtherTenant({ tenant }: AccessReview, { tenant: { url, previousUrl } }: Config): boolean {
  return !!tenant && !!url && ![url, previousUrl, SANDBOX_TENANT].includes(tenant) && url !== SANDBOX_TENANT;
}

export function readAnyReview(config: Config, name: string): AccessReview {
  const file = reviewFile(config, name);
  const review = parseReview(readBounded(file, SIZE_LIMIT).toString(), file);
  if (review.name !== name) {
    const remedy = `Use the name \`${review.name}\`, for the folder too. The sheets that were sent out carry it.`;
    throw new Failure(`this review was started as \`${review.name}\`, not \`${name}\``, remedy, { file });
  }
  return review;
}

export function readReview(config: Config, name: string): AccessReview {
  const review = readAnyReview(config, name);
  if (!isOfOtherTenant(review, config)) return review;
  throw new Failure(
    `the review ${name} is of the tenant ${review.tenant}, and ${config.file} is for another`,
    "Name its config with --config. If the tenant's URL has changed, put the old one in `tenant.previousUrl`.",
  );
}
