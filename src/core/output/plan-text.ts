export * from "./plan/text.ts"; // moved
