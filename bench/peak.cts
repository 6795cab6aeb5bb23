// Loaded into every measured process, the baselines too, to note its peak memory in KiB.
// As CommonJS, so that it does not start Node's module loader for a program that has no use for it.
const { writeFileSync }: typeof import("node:fs") = require("node:fs");

process.on("exit", () => writeFileSync(process.env.PEAK_FILE as string, String(process.resourceUsage().maxRSS)));
