// The baseline for `plan`: read every user file and, if asked, parse it with the yaml package.
import { readdirSync, readFileSync } from "node:fs";

const parse = process.argv[2] === "parse" ? (await import("yaml")).parse : undefined;
for (const folder of readdirSync("users")) {
  for (const file of readdirSync(`users/${folder}`)) {
    const text = readFileSync(`users/${folder}/${file}`, "utf8");
    parse?.(text);
  }
}
