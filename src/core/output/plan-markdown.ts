export * from "./plan/markdown.ts"; // moved
