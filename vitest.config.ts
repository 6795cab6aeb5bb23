import { defineConfig, type TestProjectInlineConfiguration } from "vitest/config";
import { BUGS as GIT_BUGS } from "./test/git-simulation/bugs.ts";
import { plant } from "./test/simulation/bugs.ts";

/** Long journeys through git, the browser, and the larger simulations. */
const SLOW = "test/**/*.slow.test.ts";

function product(name: string, files: { include: string[]; exclude?: string[] }): TestProjectInlineConfiguration {
  return {
    extends: true,
    // GitHub's language service ships source maps without their sources, and each would be a warning.
    logLevel: "error",
    test: {
      name,
      ...files,
      // Loading the program once for each worker, not for each file, saves a tenth of the time.
      isolate: false,
      testTimeout: 120_000,
      // That service also imports JSON in a way that Node 20 cannot load by itself.
      server: { deps: { inline: [/@actions\//] } },
    },
  };
}

export default defineConfig({
  test: {
    // Most tests wait on a child process or a timer, so more workers than cores still pays.
    maxWorkers: 3,
    // Deleting a test's folder, with installed packages in it, can take a minute on a slow disk.
    hookTimeout: 300_000,
    projects: [
      product("quick", { include: ["test/**/*.test.ts"], exclude: ["test/install/**", SLOW] }),
      product("slow", { include: [SLOW] }),
      {
        extends: true,
        plugins: [plant(process.env.PLANT)],
        test: { name: "simulate", include: ["test/simulation/*.long.ts"], testTimeout: 3_600_000 },
      },
      {
        extends: true,
        plugins: [plant(process.env.PLANT, GIT_BUGS)],
        test: { name: "simulate-git", include: ["test/git-simulation/*.long.ts"], testTimeout: 0 },
      },
      // These need programs from conda-forge, so .ci/workflows starts them.
      { extends: true, test: { name: "workflows", include: ["test/workflows/*.check.ts"], testTimeout: 600_000 } },
      // These install packages, so they need the npm registry.
      { extends: true, test: { name: "install", include: ["test/install/*.test.ts"], testTimeout: 600_000 } },
    ],
  },
});
