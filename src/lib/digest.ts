export * from "./text.ts"; // moved
