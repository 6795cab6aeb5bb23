// A stand-in for GitHub: its REST API, a runner, and what people do with pull requests.
export { flow } from "./github/flow.ts";
export { example, runner } from "./github/runner.ts";
export { startGitHub } from "./github/server.ts";
