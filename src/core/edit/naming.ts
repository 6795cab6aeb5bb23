import { existsSync, readdirSync } from "node:fs";

const RESERVED_ON_WINDOWS = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/;

export function slug(text: string): string {
  const ascii = text.normalize("NFKD").replace(/\p{M}/gu, "");
  const name = ascii
    .replace(/[^a-z0-9._+-]+/g, "-")
    .replace(/\.{2,}/g, ".")
    .slice(0, 80)
    .replace(/^[.+-]+|[.-]+$/g, "");
  return name === "" || RESERVED_ON_WINDOWS.test(name) ? `user-${name}`.replace(/-$/, "") : name;
}

/** Returns a function that gives each address a path that is new, and safe on every file system. */
export function fileNamer(folder: string): (userName: string) => string {
  const present = existsSync(folder) ? readdirSync(folder) : [];
  const taken = new Set(present.map((name) => name.toLowerCase().replace(/\.ya?ml$/, "")));
  return (userName) => {
    let name = slug(userName.slice(0, userName.indexOf("@")));
    if (taken.has(name)) name = slug(userName);
    for (let suffix = 2; taken.has(name); suffix++) name = `${slug(userName)}-${suffix}`;
    taken.add(name);
    return `${folder}/${name}.yaml`;
  };
}
