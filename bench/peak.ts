// Loaded into every measured process, the baselines too, to note its peak memory in KiB.
import { writeFileSync } from "node:fs";

process.on("exit", () => writeFileSync(process.env.PEAK_FILE as string, String(process.resourceUsage().maxRSS)));
