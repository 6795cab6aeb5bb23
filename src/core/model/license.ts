// Totango has two names for each licence: one in its API, and one on its screens.

const SCREEN_NAMES = new Map([
  ["spark", "Practitioner"],
  ["zoe", "Contributor"],
]);

const LICENSE_SYNONYMS = new Map([
  ["practitioner", "spark"],
  ["contributor", "zoe"],
  ["spark", "practitioner"],
  ["zoe", "contributor"],
]);

/** The wire value among `allowed` that a written licence stands for. */
export function wireLicense(written: string, allowed: readonly string[]): string | undefined {
  const find = (name: string | undefined) => allowed.find((license) => license.toLowerCase() === name);
  const name = written.toLowerCase();
  return find(name) ?? find(LICENSE_SYNONYMS.get(name));
}

/** Such as Practitioner for `spark`. Undefined where Totango's screens are not known to use another name. */
export function screenName(wireValue: string): string | undefined {
  return SCREEN_NAMES.get(wireValue.toLowerCase());
}
