export * from "./plan/change-markdown.ts"; // moved
